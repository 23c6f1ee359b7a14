#include "compute/detect/phase_only_filter.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "common/base/error.h"
#include "common/base/parallel.h"

namespace tutti {
namespace {

constexpr double kWidestClockGap = 200e-6;
constexpr std::size_t kMaxBankBytes = std::size_t{3} << 29;

const Pulse& shared_shape(const Capture& capture) {
    const Pulse& first = capture.beeps.at(0).pulse;
    for (const Beep& beep : capture.beeps) {
        const Pulse& pulse = beep.pulse;
        if (pulse.carrier_hz != first.carrier_hz || pulse.chip_rate_hz != first.chip_rate_hz ||
            pulse.chips != first.chips) {
            throw Error("bad_capture", "The capture's pulses differ in carrier, chip rate or length. Plan it again.");
        }
    }
    return first;
}

/// Half a carrier cycle apart over the pulse, which loses at most 1 dB between two of them.
std::vector<double> stretches_for(const Pulse& pulse) {
    const double step = 0.5 / (pulse.carrier_hz * pulse.duration_s());
    std::vector<double> stretches{0};
    for (int count = 1; count <= std::lround(kWidestClockGap / step); ++count) {
        stretches.insert(stretches.end(), {count * step, -count * step});
    }
    return stretches;
}

}  // namespace

FilterBank::FilterBank(const Capture& capture)
    : band_(shared_shape(capture)),
      length_(std::lround(capture.beeps.front().pulse.duration_s() * band_.rate_hz)),
      fft_(std::bit_ceil(std::max<std::size_t>(3 * length_, 4096))),
      filters_(capture.beeps.size()) {
    const std::vector<double> stretches = stretches_for(capture.beeps.front().pulse);
    if (filters_.size() * stretches.size() * fft_.size() * sizeof(Complex) > kMaxBankBytes) {
        throw Error("bad_capture", "The filters for {} pulses of {} chips pass {} MB. Plan fewer or shorter pulses.",
                    filters_.size(), capture.beeps.front().pulse.chips, kMaxBankBytes >> 20);
    }
    parallel_for(filters_.size(), [&](std::size_t beep) {
        const ComplexBuffer pulse = to_baseband(synthesise(capture.beeps[beep].pulse), kPlayRateHz, band_);
        for (const double stretch : stretches) {
            filters_[beep].push_back(make_filter(pulse, stretch));
        }
    });
}

ComplexBuffer FilterBank::make_filter(const ComplexBuffer& pulse, double stretch) const {
    ComplexBuffer heard(fft_.size());
    double energy = 0;
    for (std::size_t at = 0; at < length_; ++at) {
        const double lead = (static_cast<double>(at) - static_cast<double>(length_) / 2) * stretch;
        const auto phase = static_cast<float>(2 * std::numbers::pi * band_.centre_hz * lead / band_.rate_hz);
        heard[at] = interpolate(pulse, static_cast<double>(at) + lead) * std::polar(1.0F, phase);
        energy += power_of(heard[at]);
    }
    ComplexBuffer spectrum;
    fft_.forward(heard, spectrum);
    // Bins outside the band hold only rounding noise, which must not be raised to the others' level.
    const auto faint = static_cast<float>(0.01 * energy);
    for (Complex& bin : spectrum) {
        bin /= std::sqrt(power_of(bin) + faint);
    }
    // Cut to the pulse's own length, the filter gathers no noise from before or after it.
    ComplexBuffer taps;
    fft_.inverse(spectrum, taps);
    std::ranges::fill(std::span(taps).subspan(length_), Complex());
    double peak = 0;
    for (std::size_t at = 0; at < length_; ++at) {
        peak += (std::conj(taps[at]) * heard[at]).real();
    }
    fft_.forward(taps, spectrum);
    const double scale = std::sqrt(energy * static_cast<double>(length_)) / peak / static_cast<double>(fft_.size());
    for (Complex& bin : spectrum) {
        bin = std::conj(bin) * static_cast<float>(scale);
    }
    return spectrum;
}

}  // namespace tutti
