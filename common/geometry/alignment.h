#pragma once

#include <array>
#include <span>

#include "common/geometry/point.h"

namespace tutti {

/// A turn, perhaps with a mirror, and then a shift. It keeps every distance.
struct RigidMotion {
    std::array<Point, 3> rows{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
    Point shift_m;

    Point operator()(Point point) const {
        return Point{dot(rows[0], point), dot(rows[1], point), dot(rows[2], point)} + shift_m;
    }
};

/// The motion that brings each of `from` closest to its partner in `onto`, by least squares. Between two level
/// layouts z stays up, and whatever else the points leave open (there may be one or none) is left unturned.
RigidMotion best_alignment(std::span<const Point> from, std::span<const Point> onto);

}  // namespace tutti
