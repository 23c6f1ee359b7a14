#include "common/time/lower_envelope.h"

#include <algorithm>
#include <vector>

namespace tutti {
namespace {

bool turns_up(Sample a, Sample b, Sample c) {
    return (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x);
}

}  // namespace

// The sum of the heights above a line is least for the edge of the convex hull that spans the mean x.
Line lower_envelope(std::span<const Sample> samples) {
    std::vector<Sample> hull;
    hull.reserve(samples.size());
    double middle = 0;
    for (const Sample sample : samples) {
        while (hull.size() >= 2 && !turns_up(hull[hull.size() - 2], hull.back(), sample)) {
            hull.pop_back();
        }
        hull.push_back(sample);
        middle += sample.x / static_cast<double>(samples.size());
    }
    const auto right = std::find_if(hull.begin(), hull.end(), [middle](Sample sample) { return sample.x > middle; });
    if (right == hull.begin() || right == hull.end()) {
        return {middle, std::min_element(hull.begin(), hull.end(), [](Sample a, Sample b) { return a.y < b.y; })->y, 0};
    }
    const Sample left = *(right - 1);
    const double slope = (right->y - left.y) / (right->x - left.x);
    return {middle, left.y + slope * (middle - left.x), slope};
}

}  // namespace tutti
