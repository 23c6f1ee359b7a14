#include "compute/acoustics/sustain.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

namespace tutti::acoustics {

// Going from 50% to 90% of the energy takes a steady sound as long as going from 10% to 50%, and any exponential decay
// 2.7 times as long. A direct sound only raises that ratio. An echo can lower it, hence the least time.
bool is_sustained(std::span<const float> samples, int rate_hz) {
    constexpr double kLeastS = 0.25;
    constexpr double kLeastRatioOfADecay = 1.8;
    std::vector<double> arrived(samples.size() + 1);
    std::transform_inclusive_scan(samples.begin(), samples.end(), arrived.begin() + 1, std::plus(),
                                  [](double sample) { return sample * sample; });
    const auto time_s = [&](double share) {
        const auto frames = std::ranges::lower_bound(arrived, share * arrived.back()) - arrived.begin();
        return static_cast<double>(frames) / rate_hz;
    };
    const double early_s = time_s(0.5) - time_s(0.1);
    return early_s > kLeastS && time_s(0.9) - time_s(0.5) < kLeastRatioOfADecay * early_s;
}

}  // namespace tutti::acoustics
