#include "compute/resync/agreement.h"

#include "common/base/statistics.h"

namespace tutti {
namespace {

/// The latencies of the most listeners that one value satisfies. Such a value lies at the edge of some tolerance.
std::vector<double> largest_party(std::span<const Testimony> testimonies) {
    std::vector<double> largest_s;
    for (const Testimony& edge : testimonies) {
        const double value_s = edge.latency_s - edge.tolerance_s;
        std::vector<double> party_s;
        for (const auto& [latency_s, tolerance_s] : testimonies) {
            if (latency_s - tolerance_s <= value_s && value_s <= latency_s + tolerance_s) {
                party_s.push_back(latency_s);
            }
        }
        if (party_s.size() > largest_s.size()) {
            largest_s = std::move(party_s);
        }
    }
    return largest_s;
}

}  // namespace

std::optional<Agreement> find_agreement(std::span<const Testimony> testimonies) {
    const std::vector<double> party_s = largest_party(testimonies);
    if (party_s.size() < kLeastListeners || party_s.size() + 1 < testimonies.size()) {
        return std::nullopt;
    }
    // A blocked path is late. An early arrival is a listener that has moved itself, if enough others vouch for that.
    const bool one_early =
        std::ranges::min(testimonies, {}, &Testimony::latency_s).latency_s < std::ranges::min(party_s);
    if (one_early && party_s.size() == kLeastListeners) {
        return std::nullopt;
    }
    const double latency_s = median(party_s);
    double squares = 0;
    for (const double value_s : party_s) {
        squares += square(value_s - latency_s);
    }
    const auto count = static_cast<double>(party_s.size());
    return Agreement{latency_s, std::sqrt(squares / (count - 1) / count)};
}

}  // namespace tutti
