#include "controller/demo/listener.h"

#include <algorithm>
#include <array>

#include "common/air/microphone.h"
#include "common/audio/audio_writer.h"
#include "common/base/parallel.h"

namespace tutti {

void write_listener(const std::filesystem::path& file, const std::filesystem::path& air, const air::Walls& walls,
                    double from_s, double until_s) {
    constexpr int kRateHz = 48000;
    constexpr double kHeadRadiusM = 0.09;
    constexpr float kPeak = 0.7F;
    const Point head_m{walls.size_m.x / 2, walls.size_m.y / 2, 1.2};
    std::array<std::vector<float>, 2> ears;
    parallel_for(ears.size(), [&](std::size_t ear) {
        const Point outward{ear == 0 ? -1.0 : 1.0, 0, 0};
        ears.at(ear).resize(static_cast<std::size_t>((until_s - from_s) * kRateHz));
        air::Microphone(air, walls, head_m + kHeadRadiusM * outward, kRateHz, outward)
            .add_to(ears.at(ear), from_s, 1.0 / kRateHz);
    });

    std::vector<float> stereo;
    float peak = 1e-6F;
    for (std::size_t frame = 0; frame < ears[0].size(); ++frame) {
        stereo.insert(stereo.end(), {ears[0][frame], ears[1][frame]});
        peak = std::max({peak, std::abs(ears[0][frame]), std::abs(ears[1][frame])});
    }
    for (float& sample : stereo) {
        sample *= kPeak / peak;
    }
    AudioWriter(file, kRateHz, 2, SampleFormat::kPcm16).write(stereo);
}

}  // namespace tutti
