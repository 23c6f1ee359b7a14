#pragma once

#include <vector>

#include "compute/solve/fit.h"

namespace tutti {

/// How one node's links with other placed nodes fared.
struct Support {
    int heard_out = 0;
    int used_out = 0;
    int heard_in = 0;
    int used_in = 0;
    int early_out = 0;  ///< Sure arrivals of its pulses that came sooner than its place allows.
};

std::vector<Support> count_support(const Links& links, const Fit& fit);

/// Places every node that the links can place, around those of `start` that are placed already.
/// `slack_m` is how far the clock rates that are still unknown may have moved an arrival.
Fit place_nodes(const Links& links, const Fit& start, double slack_m);

}  // namespace tutti
