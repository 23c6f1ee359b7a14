#include "compute/detect/peaks.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "common/base/statistics.h"

namespace tutti {
namespace {

/// Noise has an exponential power, so it passes these about once in a thousand searches: of a second for the pulse,
/// and of the stretch before it for an earlier arrival.
constexpr double kPulseSnr = 18;
constexpr double kArrivalSnr = 12;

constexpr double kEchoReachS = 0.04;  ///< How long after the direct sound an echo may still be the stronger.
constexpr std::size_t kFirstPeaks = 3;
constexpr double kChunkChips = 32;
constexpr std::size_t kFloorChunks = 6;

float sum_of(std::span<const float> powers) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t at = 0; at < powers.size(); ++at) {  // NOLINT(modernize-loop-convert)
        sum += powers[at];
    }
    return sum;
}

/// Judges each lag against the response just before it. That stretch holds noise and side lobes but no echoes, so a
/// weak direct arrival stands out of it, and the reverberation after it does not.
class OnsetSearch {
public:
    OnsetSearch(std::span<const float> powers, const Band& band)
        : powers_(powers), chunk_(std::lround(kChunkChips * band.samples_per_chip())) {
        for (std::size_t first = 0; first + chunk_ <= powers.size(); first += chunk_) {
            means_.push_back(sum_of(powers.subspan(first, chunk_)) / static_cast<double>(chunk_));
        }
        // Digital silence has no floor of its own.
        lowest_floor_ = std::max(0.05 * quantile(means_, 0.75), 0.02);
    }

    /// The lag that stands out most, if any does enough.
    [[nodiscard]] std::optional<std::size_t> clearest() const {
        std::optional<std::size_t> best;
        double best_snr = kPulseSnr;
        for (std::size_t chunk = kFloorChunks + 1; chunk < means_.size(); ++chunk) {
            const double before = mean(std::span(means_).subspan(chunk - kFloorChunks - 1, kFloorChunks));
            const auto needed = static_cast<float>(best_snr * std::max(before, lowest_floor_));
            if (count_above(powers_.subspan(chunk * chunk_, chunk_), 0.7F * needed) == 0) {
                continue;
            }
            for (std::size_t at = chunk * chunk_; at < (chunk + 1) * chunk_; ++at) {
                if (powers_[at] > 0.7F * needed && powers_[at] > best_snr * floor_before(at)) {
                    best_snr = powers_[at] / floor_before(at);
                    best = at;
                }
            }
        }
        return best;
    }

    [[nodiscard]] std::size_t first_judged() const { return (kFloorChunks + 1) * chunk_; }

    [[nodiscard]] double floor_before(std::size_t at) const {
        const std::size_t count = kFloorChunks * chunk_;
        const double sum = sum_of(powers_.subspan(at - chunk_ / 4 - count, count));
        return std::max(sum / static_cast<double>(count), lowest_floor_);
    }

private:
    static int count_above(std::span<const float> powers, float level) {
        int count = 0;
#pragma omp simd reduction(+ : count)
        for (std::size_t at = 0; at < powers.size(); ++at) {  // NOLINT(modernize-loop-convert)
            count += static_cast<int>(powers[at] > level);
        }
        return count;
    }

    std::span<const float> powers_;
    std::size_t chunk_;
    std::vector<double> means_;
    double lowest_floor_ = 0;
};

/// A microphone whose band ends sharply gives each peak a skirt that falls as 1/t, and noise ripples it.
bool is_on_a_skirt(std::span<const float> powers, std::size_t at, const Band& band) {
    const auto reach = static_cast<std::size_t>(16 * band.samples_per_chip());
    for (std::size_t other = at - reach; other < std::min(at + reach, powers.size()); ++other) {
        const double chips = std::abs(static_cast<double>(other) - static_cast<double>(at)) / band.samples_per_chip();
        if (other != at && powers[at] < powers[other] * square(std::min(0.6, 0.9 / chips))) {
            return true;
        }
    }
    return false;
}

/// Climbs to the top between samples, by parabolas of shrinking width.
Peak refine(const Response& response, std::size_t at, double floor) {
    const auto magnitude = [&](double lag) { return std::sqrt(power_of(interpolate(response.values, lag))); };
    auto lag = static_cast<double>(at);
    for (const double width : {0.5, 0.25}) {
        const double before = magnitude(lag - width);
        const double after = magnitude(lag + width);
        const double bend = 2 * magnitude(lag) - before - after;
        lag += bend > 0 ? width * std::clamp((after - before) / (2 * bend), -1.0, 1.0) : 0;
    }
    const double top = magnitude(lag);
    return {lag + static_cast<double>(response.first_lag), top, square(top) / floor};
}

}  // namespace

std::vector<Peak> find_peaks(const Response& response, const Band& band, double threshold) {
    const std::span<const float> powers = response.powers;
    const OnsetSearch search(powers, band);
    const auto onset = search.clearest();
    if (!onset) {
        return {};
    }
    const auto reach = static_cast<std::size_t>(kEchoReachS * band.rate_hz);
    const std::size_t first = std::max(*onset, search.first_judged() + reach) - reach;
    const std::size_t end = std::min(*onset + reach, powers.size() - 1);
    const auto around = powers.subspan(first, end - first + 1);
    const std::size_t strongest = first + (std::ranges::max_element(around) - around.begin());
    const double least = square(threshold) * powers[strongest];

    std::vector<Peak> peaks;
    for (std::size_t at = first; at < end && (peaks.size() < kFirstPeaks || at <= strongest); ++at) {
        const bool wanted = peaks.size() < kFirstPeaks || at == strongest;
        if (!wanted || powers[at] < least || powers[at] <= powers[at - 1] || powers[at] < powers[at + 1]) {
            continue;
        }
        // A top that falls between two samples is up to a quarter stronger than either.
        const double floor = search.floor_before(at);
        if (powers[at] > 0.75 * kArrivalSnr * floor && !is_on_a_skirt(powers, at, band)) {
            if (const Peak peak = refine(response, at, floor); peak.snr > kArrivalSnr) {
                peaks.push_back(peak);
            }
        }
    }
    return peaks;
}

}  // namespace tutti
