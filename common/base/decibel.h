#pragma once

#include <cmath>

namespace tutti {

inline double amplitude_from_db(double db) {
    return std::pow(10.0, db / 20);
}

inline double db_from_amplitude(double amplitude) {
    return 20 * std::log10(amplitude);
}

}  // namespace tutti
