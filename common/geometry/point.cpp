#include "common/geometry/point.h"

#include <array>

#include "common/base/text.h"

namespace tutti {

std::optional<Point> parse_point(std::string_view text, double default_z) {
    const auto parts = split(text, ',');
    if (parts.size() != 2 && parts.size() != 3) {
        return std::nullopt;
    }
    std::array values{0.0, 0.0, default_z};
    for (std::size_t axis = 0; axis < parts.size(); ++axis) {
        const auto number = parse_number(parts[axis]);
        if (!number || std::abs(*number) > kMaxCoordinateM) {
            return std::nullopt;
        }
        values[axis] = *number;
    }
    return Point{values[0], values[1], values[2]};
}

}  // namespace tutti
