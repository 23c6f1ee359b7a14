#pragma once

#include <algorithm>
#include <span>

#include "common/geometry/point.h"

namespace tutti {

/// The origin if there are no points.
inline Point centroid(std::span<const Point> points) {
    Point sum;
    for (const Point point : points) {
        sum = sum + point;
    }
    return points.empty() ? sum : (1.0 / static_cast<double>(points.size())) * sum;
}

struct Box {
    Point lowest;
    Point highest;
};

inline Box bounding_box(std::span<const Point> points) {
    Point low = points.empty() ? Point{} : points.front();
    Point high = low;
    for (const Point point : points) {
        low = {std::min(low.x, point.x), std::min(low.y, point.y), std::min(low.z, point.z)};
        high = {std::max(high.x, point.x), std::max(high.y, point.y), std::max(high.z, point.z)};
    }
    return {low, high};
}

}  // namespace tutti
