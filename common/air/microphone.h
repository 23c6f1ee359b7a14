#pragma once

#include "common/air/emission.h"

namespace tutti::air {

/// The simulated air is at 20 °C.
inline constexpr double kTemperatureC = 20;

/// The sound at one point: every speaker that is in the room when it is made, by each path, late and weakened by 1/r.
/// Full scale is 100 dB SPL, and a speaker of gain 1 at full scale gives 80 dB SPL at 1 m.
class Microphone {
public:
    /// With a `facing` of length 1, speakers behind it are 10 dB down, as for an ear.
    Microphone(const std::filesystem::path& folder, const Walls& walls, Point place_m, int rate_hz, Point facing = {});

    /// Adds the pressure at `first_s`, `first_s + period_s`, and so on.
    void add_to(std::span<float> out, double first_s, double period_s);

private:
    std::vector<Emission> emissions_;
    std::vector<std::vector<Path>> paths_;
};

}  // namespace tutti::air
