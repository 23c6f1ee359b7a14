#include "compute/detect/baseband.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/base/statistics.h"

namespace tutti {
namespace {

constexpr double kPi = std::numbers::pi;

/// In chip rates from the carrier. The soft edge keeps a peak's skirt low, and leaves out the noise of voices and fans.
constexpr double kFlatTo = 0.45;
constexpr double kSilentFrom = 0.8;

/// Turns down the whine of a projector or a power supply: any few bins that stand far above all those around them.
void quieten_tones(std::span<Complex> bins) {
    constexpr std::size_t kGroup = 32;
    constexpr std::size_t kStretch = 24;
    constexpr double kHighest = 8;
    std::vector<double> powers(bins.size() / kGroup);
    for (std::size_t group = 0; group < powers.size(); ++group) {
        const auto own = bins.subspan(group * kGroup, kGroup);
        powers[group] = std::transform_reduce(own.begin(), own.end(), 0.0F, std::plus<>(), power_of);
    }
    std::vector<double> usual;
    for (std::size_t first = 0; first + kStretch <= powers.size(); first += kStretch) {
        usual.push_back(median({&powers[first], &powers[first] + kStretch}));
    }
    for (std::size_t group = 0; group < powers.size() && usual.size() >= 3; ++group) {
        const std::size_t middle = std::clamp<std::size_t>(group / kStretch, 1, usual.size() - 2);
        const double limit = kHighest * std::max({usual[middle - 1], usual[middle], usual[middle + 1]});
        if (powers[group] > limit) {
            for (Complex& bin : bins.subspan(group * kGroup, kGroup)) {
                bin *= static_cast<float>(std::sqrt(limit / kHighest / powers[group]));
            }
        }
    }
}

/// Overlap-save in blocks of whole seconds, which hold a whole number of samples at both rates.
class Converter {
public:
    Converter(int rate_hz, const Band& band)
        : ticks_per_s_(std::gcd(rate_hz, band.rate_hz)),
          seconds_((ticks_per_s_ + 7) / ticks_per_s_),
          margin_ticks_(static_cast<int>(std::ceil(ticks_per_s_ * std::max(0.005, 12 / band.chip_rate_hz)))),
          centre_hz_(band.centre_hz),
          forward_(static_cast<std::size_t>(rate_hz) * seconds_),
          inverse_(static_cast<std::size_t>(band.rate_hz) * seconds_),
          shifted_(inverse_.size()) {
        const auto reach = static_cast<std::ptrdiff_t>(kSilentFrom * band.chip_rate_hz * seconds_);
        const std::ptrdiff_t centre = centre_hz_ * seconds_;
        first_bin_ = std::max<std::ptrdiff_t>(centre - reach, 1);
        for (auto bin = first_bin_; bin <= centre + reach && bin < std::ptrdiff_t(forward_.bins()); ++bin) {
            const double away = static_cast<double>(std::abs(bin - centre)) / seconds_ / band.chip_rate_hz;
            const double edge = std::clamp((away - kFlatTo) / (kSilentFrom - kFlatTo), 0.0, 1.0);
            gains_.push_back(static_cast<float>((1 + std::cos(kPi * edge)) / static_cast<double>(forward_.size())));
        }
    }

    [[nodiscard]] std::size_t block_frames() const { return forward_.size(); }
    [[nodiscard]] std::size_t margin_frames() const { return margin_of(forward_.size()); }

    /// Appends all of the block but its two margins.
    void convert(const RealBuffer& block, ComplexBuffer& result) {
        forward_.forward(block, spectrum_);
        quieten_tones(std::span(spectrum_).subspan(std::min<std::size_t>(first_bin_, spectrum_.size()), gains_.size()));
        // The carrier's phase at the block's start, which joins it to the block before.
        const double turns = static_cast<double>(start_ticks_ * centre_hz_ % ticks_per_s_) / ticks_per_s_;
        const Complex turn = std::polar(1.0F, static_cast<float>(-2 * kPi * turns));
        for (std::ptrdiff_t index = 0; index < std::ssize(gains_); ++index) {
            const std::ptrdiff_t bin = first_bin_ + index - centre_hz_ * seconds_;
            shifted_[bin < 0 ? bin + std::ssize(shifted_) : bin] = spectrum_[first_bin_ + index] * gains_[index] * turn;
        }
        inverse_.inverse(shifted_, samples_);
        const auto margin = static_cast<std::ptrdiff_t>(margin_of(inverse_.size()));
        result.insert(result.end(), samples_.begin() + margin, samples_.end() - margin);
        start_ticks_ += seconds_ * ticks_per_s_ - 2 * margin_ticks_;
    }

private:
    [[nodiscard]] std::size_t margin_of(std::size_t block) const {
        return block / seconds_ / ticks_per_s_ * margin_ticks_;
    }

    int ticks_per_s_;  ///< A tick is the shortest time that is whole at both rates.
    int seconds_;
    int margin_ticks_;
    std::ptrdiff_t centre_hz_;
    RealFft forward_;
    ComplexFft inverse_;
    std::ptrdiff_t first_bin_ = 0;
    std::ptrdiff_t start_ticks_ = 0;
    std::vector<float> gains_;
    ComplexBuffer spectrum_;
    ComplexBuffer shifted_;
    ComplexBuffer samples_;
};

constexpr int kSincReach = 8;
constexpr int kSincPhases = 256;
using SincTable = std::array<std::array<float, 2 * kSincReach>, kSincPhases + 1>;

SincTable make_sinc_table() {
    SincTable table{};
    for (int phase = 0; phase <= kSincPhases; ++phase) {
        for (int tap = 0; tap < 2 * kSincReach; ++tap) {
            const double angle = kPi * (tap + 1 - kSincReach - static_cast<double>(phase) / kSincPhases);
            const double window = 0.5 + 0.5 * std::cos(angle / kSincReach);
            table[phase][tap] = static_cast<float>(angle == 0 ? 1 : window * std::sin(angle) / angle);
        }
    }
    return table;
}

}  // namespace

Band::Band(const Pulse& pulse)
    : centre_hz(static_cast<int>(std::lround(pulse.carrier_hz))),
      rate_hz(1000 * static_cast<int>(std::ceil(pulse.chip_rate_hz / 500))),
      chip_rate_hz(pulse.chip_rate_hz) {}

ComplexBuffer to_baseband(const FrameSource& source, int rate_hz, const Band& band, double longest_s) {
    Converter converter(rate_hz, band);
    RealBuffer block(converter.block_frames());
    const std::size_t margin = converter.margin_frames();
    const auto longest = static_cast<std::size_t>(longest_s * rate_hz);
    ComplexBuffer result;
    std::size_t frames = 0;
    for (std::size_t kept = margin, done = 0; done == 0 || done < frames; kept = 2 * margin) {
        const std::span<float> fresh = std::span(block).subspan(kept);
        const std::size_t count = frames < longest ? source(fresh) : 0;
        std::ranges::fill(fresh.subspan(count), 0.0F);
        frames += count;
        converter.convert(block, result);
        done += block.size() - 2 * margin;
        std::ranges::copy(std::span(block).last(2 * margin), block.begin());
    }
    result.resize(frames * band.rate_hz / rate_hz);
    return result;
}

ComplexBuffer to_baseband(std::span<const float> sound, int rate_hz, const Band& band) {
    const double length_s = static_cast<double>(sound.size() + 1) / rate_hz;
    const auto source = [&sound](std::span<float> frames) {
        const std::size_t count = std::min(frames.size(), sound.size());
        std::ranges::copy(sound.first(count), frames.begin());
        sound = sound.subspan(count);
        return count;
    };
    return to_baseband(source, rate_hz, band, length_s);
}

Complex interpolate(std::span<const Complex> signal, double position) {
    static const SincTable table = make_sinc_table();
    const double whole = std::floor(position);
    const auto& taps = table[std::lround((position - whole) * kSincPhases)];
    const auto first = static_cast<std::ptrdiff_t>(whole) + 1 - kSincReach;
    Complex sum;
    for (auto at = std::max<std::ptrdiff_t>(first, 0); at < std::min(first + 2 * kSincReach, std::ssize(signal));
         ++at) {
        sum += signal[at] * taps[at - first];
    }
    return sum;
}

}  // namespace tutti
