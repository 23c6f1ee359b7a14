#include "compute/detect/correlator.h"

#include <algorithm>
#include <cmath>

#include "common/base/statistics.h"

namespace tutti {
namespace {

constexpr std::size_t kChunk = 32;
/// Far below the rounding noise of 24-bit sound.
constexpr double kSilentPower = 1e-17;

/// The mean power of each chunk.
std::vector<double> chunk_powers(std::span<const Complex> baseband) {
    std::vector<double> powers((baseband.size() + kChunk - 1) / kChunk);
    for (std::size_t chunk = 0; chunk < powers.size(); ++chunk) {
        float sum = 0;
        for (std::size_t at = chunk * kChunk; at < std::min((chunk + 1) * kChunk, baseband.size()); ++at) {
            sum += power_of(baseband[at]);
        }
        powers[chunk] = sum / kChunk;
    }
    return powers;
}

/// Means over `count` chunks, of the stretches that have no hole.
std::vector<double> sounding_powers(const std::vector<double>& powers, std::size_t count) {
    std::vector<double> means;
    for (std::size_t first = 0; first + count <= powers.size(); first += count) {
        const auto stretch = std::span(powers).subspan(first, count);
        const double average = mean(stretch);
        if (std::ranges::min(stretch) > std::max(kSilentPower, 1e-5 * average)) {
            means.push_back(average);
        }
    }
    return means;
}

/// Spelled out, since the operator checks for infinities and so does not vectorise.
void multiply(const ComplexBuffer& left, const ComplexBuffer& right, ComplexBuffer& product) {
    const auto* a = reinterpret_cast<const float*>(left.data());
    const auto* b = reinterpret_cast<const float*>(right.data());
    auto* out = reinterpret_cast<float*>(product.data());
    const std::size_t bins = product.size();
#pragma omp simd
    for (std::size_t bin = 0; bin < bins; ++bin) {
        out[2 * bin] = a[2 * bin] * b[2 * bin] - a[2 * bin + 1] * b[2 * bin + 1];
        out[2 * bin + 1] = a[2 * bin] * b[2 * bin + 1] + a[2 * bin + 1] * b[2 * bin];
    }
}

void scale_and_square(const Complex* values, const float* scales, std::size_t count, Complex* scaled, float* powers) {
    const auto* in = reinterpret_cast<const float*>(values);
    auto* out = reinterpret_cast<float*>(scaled);
#pragma omp simd
    for (std::size_t at = 0; at < count; ++at) {
        const float real = in[2 * at] * scales[at];
        const float imaginary = in[2 * at + 1] * scales[at];
        out[2 * at] = real;
        out[2 * at + 1] = imaginary;
        powers[at] = real * real + imaginary * imaginary;
    }
}

}  // namespace

Correlator::Correlator(ComplexBuffer baseband, const FilterBank& bank) : bank_(bank), product_(bank.fft().size()) {
    weigh(baseband);
    for (std::size_t first = 0; first < noise_scales_.size(); first += hop()) {
        const auto part = std::span(baseband).subspan(first, std::min(bank.fft().size(), baseband.size() - first));
        block_.assign(part.begin(), part.end());
        block_.resize(bank.fft().size());
        bank.fft().forward(block_, spectra_.emplace_back());
    }
}

void Correlator::weigh(ComplexBuffer& baseband) {
    const std::vector<double> powers = chunk_powers(baseband);
    const std::vector<double> sounding = sounding_powers(powers, 16);
    const std::size_t length = bank_.length();
    if (sounding.empty() || baseband.size() <= length) {
        return;
    }
    noise_power_ = quantile(sounding, 0.01);
    // Up to the usual level all weights are equal, because weights that vary raise the filter's side lobes.
    const double usual = quantile(sounding, 0.7);
    std::vector<double> weights(powers.size());
    std::vector<double> presences(powers.size());
    for (std::size_t chunk = 0; chunk < powers.size(); ++chunk) {
        const std::size_t first = std::max<std::size_t>(chunk, 1) - 1;
        const double around = mean(std::span(powers).subspan(first, std::min(chunk + 2, powers.size()) - first));
        weights[chunk] = std::sqrt(usual) / std::max(around, usual);
        presences[chunk] = powers[chunk] > 0.01 * noise_power_ ? weights[chunk] : 0;
    }
    noise_scales_.resize(baseband.size() - length);
    amplitude_scales_.resize(noise_scales_.size());
    // Sums over the pulse's length, that start from a little more than nothing so that silence divides safely.
    double energy = 1e-5 * static_cast<double>(length);
    double weight = 1e-9 / std::sqrt(usual);
    for (std::size_t at = 0; at < baseband.size(); ++at) {
        if (at >= length) {
            const std::size_t lag = at - length;
            const float spread = std::sqrt(static_cast<float>(energy));
            noise_scales_[lag] = 1 / spread;
            amplitude_scales_[lag] = spread / static_cast<float>(weight);
            energy -= power_of(baseband[lag]);
            weight -= presences[lag / kChunk];
        }
        baseband[at] *= static_cast<float>(weights[at / kChunk]);
        energy += power_of(baseband[at]);
        weight += presences[at / kChunk];
    }
}

const Response& Correlator::respond(const ComplexBuffer& filter, double from_s, double to_s) {
    const auto lag_at = [this](double time_s) {
        const auto lags = static_cast<double>(noise_scales_.size());
        return static_cast<std::size_t>(std::clamp(time_s * bank_.band().rate_hz, 0.0, lags));
    };
    const std::size_t first = lag_at(from_s);
    const std::size_t end = std::max(first, lag_at(to_s));
    response_.first_lag = first;
    response_.values.resize(end - first);
    response_.powers.resize(end - first);
    for (std::size_t lag = first; lag < end;) {
        multiply(spectra_[lag / hop()], filter, product_);
        bank_.fft().inverse(product_, block_);
        const std::size_t count = std::min(hop() - lag % hop(), end - lag);
        scale_and_square(&block_[lag % hop()], &noise_scales_[lag], count, &response_.values[lag - first],
                         &response_.powers[lag - first]);
        lag += count;
    }
    return response_;
}

}  // namespace tutti
