#include "common/dsp/fft.h"

#include <numbers>

#include <gtest/gtest.h>

namespace tutti {
namespace {

TEST(RealFft, PutsACosineInItsBinAndComesBack) {
    const RealFft fft(60);
    RealBuffer cosine(fft.size());
    for (std::size_t at = 0; at < cosine.size(); ++at) {
        cosine[at] = static_cast<float>(std::cos(2 * std::numbers::pi * 7 * static_cast<double>(at) / 60));
    }
    ComplexBuffer spectrum;
    fft.forward(cosine, spectrum);
    for (std::size_t bin = 0; bin <= 30; ++bin) {
        EXPECT_NEAR(std::abs(spectrum.at(bin)), bin == 7 ? 30 : 0, 1e-4);
    }
    RealBuffer back;
    fft.inverse(spectrum, back);
    EXPECT_NEAR(back.at(11), 60 * cosine[11], 1e-4);
}

TEST(ComplexFft, TurnsADelayIntoAFallingPhase) {
    const ComplexFft fft(8);
    ComplexBuffer impulse(8);
    impulse[2] = 1;
    ComplexBuffer spectrum;
    fft.forward(impulse, spectrum);
    EXPECT_NEAR(spectrum.at(1).imag(), -1, 1e-6);
    EXPECT_THROW(fft.inverse(ComplexBuffer(7), spectrum), std::invalid_argument);
}

TEST(FastFftSize, HasOnlySmallFactors) {
    EXPECT_EQ(fast_fft_size(1001), 1024);
    EXPECT_EQ(fast_fft_size(48000), 48000);
}

}  // namespace
}  // namespace tutti
