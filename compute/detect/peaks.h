#pragma once

#include <vector>

#include "compute/detect/correlator.h"

namespace tutti {

struct Peak {
    double lag = 0;  ///< Between samples.
    double magnitude = 0;
    double snr = 0;  ///< Its power over that of the response just before it.
};

/// The peaks that may be a pulse's direct arrival, in order of time: the first few, and the strongest. Each reaches
/// `threshold` of the strongest. None if the pulse is not in the response.
std::vector<Peak> find_peaks(const Response& response, const Band& band, double threshold);

}  // namespace tutti
