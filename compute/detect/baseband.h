#pragma once

#include <functional>
#include <span>

#include "common/capture/pulse.h"
#include "common/dsp/fft.h"

namespace tutti {

/// The band of a round's pulses. Sound at any rate is moved from it down to 0 Hz, at one low rate, so that one set of
/// filters serves all recordings and a magnitude is an envelope.
struct Band {
    explicit Band(const Pulse& pulse);

    int centre_hz;
    int rate_hz;
    double chip_rate_hz;

    [[nodiscard]] double samples_per_chip() const { return rate_hz / chip_rate_hz; }
};

/// Fills its argument with the next frames and returns their number, which falls short only at the end.
using FrameSource = std::function<std::size_t(std::span<float>)>;

/// Sample n of the result is at n / `band.rate_hz` seconds. Reads no more than about `longest_s`.
ComplexBuffer to_baseband(const FrameSource& source, int rate_hz, const Band& band, double longest_s);
ComplexBuffer to_baseband(std::span<const float> sound, int rate_hz, const Band& band);

/// The value between samples, by a windowed sinc. Outside the signal there is silence.
Complex interpolate(std::span<const Complex> signal, double position);

/// The squared magnitude, without the square root that `std::norm` takes first.
inline float power_of(Complex value) {
    return value.real() * value.real() + value.imag() * value.imag();
}

}  // namespace tutti
