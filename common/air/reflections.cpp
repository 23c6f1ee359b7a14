#include "common/air/reflections.h"

#include <algorithm>

namespace tutti::air {

std::vector<Path> paths_between(Point speaker_m, Point microphone_m, const Walls& walls) {
    constexpr double kNearestM = 0.02;  // a speaker is no point, so 1/r ends somewhere
    std::vector<Path> paths;
    const auto add = [&](Point image_m, double share) {
        const double length_m = distance(image_m, microphone_m);
        paths.push_back({length_m, share / std::max(length_m, kNearestM)});
    };
    add(speaker_m, 1);
    for (const auto axis : {&Point::x, &Point::y, &Point::z}) {
        for (const double surface_m : {0.0, walls.size_m.*axis}) {
            Point image_m = speaker_m;
            image_m.*axis = 2 * surface_m - image_m.*axis;
            add(image_m, walls.reflected);
        }
    }
    return paths;
}

}  // namespace tutti::air
