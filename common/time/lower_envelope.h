#pragma once

#include <span>

namespace tutti {

struct Sample {
    double x;
    double y;
};

struct Line {
    double x = 0;
    double y = 0;
    double slope = 0;

    [[nodiscard]] double at(double where) const { return y + slope * (where - x); }
};

/// Of the lines that no sample lies under, and that are no steeper than `steepest`, the nearest to them all. It is
/// given at their mean x. `samples` are in order of x, and there is at least one.
Line lower_envelope(std::span<const Sample> samples, double steepest);

}  // namespace tutti
