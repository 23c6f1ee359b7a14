#pragma once

#include <vector>

#include "common/geometry/point.h"

namespace tutti::air {

/// A box with one corner at the origin.
struct Walls {
    Point size_m{9, 7, 3};
    double reflected = 0.7;  ///< The share of the pressure that a surface gives back.
};

/// One way that sound takes.
struct Path {
    double length_m;
    double gain;  ///< The pressure, against that of the direct sound at 1 m.
};

/// The direct path first, then one by each of the six surfaces.
std::vector<Path> paths_between(Point speaker_m, Point microphone_m, const Walls& walls);

}  // namespace tutti::air
