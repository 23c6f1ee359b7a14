#include "common/dsp/sinc_kernel.h"

#include <gtest/gtest.h>

#include "tests/support/tone_meter.h"

namespace tutti {
namespace {

std::vector<float> sine(double hz) {
    std::vector<float> samples(8000);
    for (std::size_t frame = 0; frame < samples.size(); ++frame) {
        samples[frame] = static_cast<float>(std::sin(2 * std::numbers::pi * hz * static_cast<double>(frame) / 48000));
    }
    return samples;
}

TEST(SincKernel, ReadsASineAtAnyFractionOfAFrame) {
    for (const double hz : {100.0, 5000.0, 17000.0}) {
        const auto out = SincKernel::between(48000, 44100).read_padded(sine(hz), 100.37, 48000.0 / 44100, 4000);
        const ToneFit tone = fit_tone(out, hz, 100.37 / 48000, 1.0 / 44100);
        EXPECT_NEAR(tone.amplitude, 1, 1e-4) << hz;
        EXPECT_NEAR(tone.late_s, 0, 1e-9) << hz;
    }
}

TEST(SincKernel, KeepsOutWhatASlowerCardCannotPlay) {
    const auto out = SincKernel::between(48000, 16000).read_padded(sine(9000), 500, 3, 2000);
    EXPECT_LT(fit_tone(out, 7000, 0, 1.0 / 16000).amplitude, 1e-5);
}

TEST(SincKernel, ASignalIsSilentBeyondItsEnds) {
    const auto out = SincKernel::between(48000, 48000).read_padded(std::vector<float>(200, 1), -100, 1, 400);
    EXPECT_EQ(out.front(), 0);
    EXPECT_NEAR(out[200], 1, 1e-4);
    EXPECT_EQ(out.back(), 0);
}

}  // namespace
}  // namespace tutti
