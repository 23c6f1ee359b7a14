#include "common/itm/bands.h"

#include <cmath>

namespace tutti::itm {

std::vector<Band> octave_bands(int count) {
    const double lowest_hz = count == kMaxBands ? 20 : 256;
    std::vector<Band> bands;
    bands.reserve(count);
    for (int band = 0; band < count; ++band) {
        bands.push_back({std::ldexp(lowest_hz, band), std::ldexp(lowest_hz, band + 1), band == kMaxBands - 1});
    }
    return bands;
}

}  // namespace tutti::itm
