#include "common/air/microphone.h"

namespace tutti::air {

Microphone::Microphone(const std::filesystem::path& folder, const Walls& walls, Point place_m, int rate_hz,
                       Point facing)
    : emissions_(emissions_in(folder, rate_hz)) {
    constexpr double kPressureAtOneMetre = 0.1;
    constexpr double kShadow = 0.34;
    for (const Emission& emission : emissions_) {
        const LiveLaptop& laptop = emission.ring().laptop();
        const double towards = dot(facing, laptop.speaker_m - place_m) / (distance(laptop.speaker_m, place_m) + 1e-9);
        const double pick_up = 1 - kShadow * (dot(facing, facing) - towards);
        for (Path& path : paths_.emplace_back(paths_between(laptop.speaker_m, place_m, walls))) {
            path.gain *= kPressureAtOneMetre * laptop.speaker_gain * pick_up;
        }
    }
}

void Microphone::add_to(std::span<float> out, double first_s, double period_s) {
    for (std::size_t index = 0; index < emissions_.size(); ++index) {
        for (const Path& path : paths_[index]) {
            emissions_[index].add_to(out, first_s - path.length_m / sound_speed(kTemperatureC), period_s, path.gain);
        }
    }
}

}  // namespace tutti::air
