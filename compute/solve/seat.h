#pragma once

#include <cstddef>

#include "common/geometry/point.h"

namespace tutti {

/// What is known and fitted of one node. Times are in metres of air.
struct Seat {
    double self_distance_m = 0;
    double self_sigma_m = 0;
    double rate_sigma_ppm = 0;  ///< How well its clock rate was known before the joint fit.
    double height_sigma_m = 0;  ///< If not 0, the node is known to be about this near to z = 0.
    bool recorded = false;
    bool no_microphone = false;  ///< Only its speaker, play start and clock rate are fitted.
    bool beeps = false;
    bool speaker_held = false;
    bool microphone_held = false;

    bool placed = false;
    Point speaker_m;
    Point microphone_m;
    double play_start_m = 0;
    double record_start_m = 0;
    double extra_ppm = 0;  ///< What the joint fit adds to its clock rate.

    double position_sigma_m = 0;  ///< Of the fit, summed over the axes.
    double time_sigma_m = 0;
    double doubt_m = 0;  ///< How far off is another place that the data allow almost as well.

    [[nodiscard]] bool can_be_placed() const { return recorded || (no_microphone && beeps); }
};

}  // namespace tutti
