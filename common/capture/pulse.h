#pragma once

#include <vector>

#include "common/capture/code.h"

namespace tutti {

inline constexpr int kPlayRateHz = 48000;
inline constexpr double kMinLevelDb = -80;
inline constexpr double kMaxPulseS = 5;

/// A binary code that phase-modulates a carrier.
struct Pulse {
    double carrier_hz = 8000;
    double chip_rate_hz = 8000;
    int chips = 1023;
    CodeFamily family = CodeFamily::kGold;
    int code = 0;           ///< Which member of the family.
    double level_db = -12;  ///< The peak, against full scale.

    [[nodiscard]] double duration_s() const { return chips / chip_rate_hz; }
    friend bool operator==(const Pulse&, const Pulse&) = default;
};

/// Throws `bad_pulse`, naming the parameter that cannot work.
void check_pulse(const Pulse& pulse);

/// The samples at `kPlayRateHz`. Stored captures and nodes of other releases rely on them never changing.
std::vector<float> synthesise(const Pulse& pulse);

}  // namespace tutti
