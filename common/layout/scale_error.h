#pragma once

#include "common/layout/layout.h"

namespace tutti {

/// The share by which every distance of a layout may be off, because the air was warmer or colder than it says: by 1 °C
/// if someone gave the temperature, by 4 °C if that was for an earlier round, and otherwise anywhere from 15 to 28 °C.
inline double scale_error(TemperatureSource source) {
    const double error_c = source == TemperatureSource::kGiven ? 1 : source == TemperatureSource::kRemembered ? 4 : 8;
    return sound_speed(kAssumedTemperatureC + error_c) / sound_speed(kAssumedTemperatureC) - 1;
}

}  // namespace tutti
