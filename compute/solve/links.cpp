#include "compute/solve/links.h"

#include <algorithm>
#include <cmath>

#include "common/base/decibel.h"

namespace tutti {
namespace {

constexpr double kSamePathChips = 0.4;

std::vector<Path> merged(std::vector<Path> sightings, double tolerance_m) {
    std::ranges::sort(sightings, {}, &Path::delay_m);
    std::vector<Path> paths;
    for (const Path& sighting : sightings) {
        if (paths.empty() || sighting.delay_m - paths.back().delay_m > tolerance_m) {
            paths.push_back(sighting);
            continue;
        }
        Path& path = paths.back();
        const double share = sighting.snr / (path.snr + sighting.snr);
        for (const auto field : {&Path::delay_m, &Path::amplitude, &Path::played_s, &Path::heard_s}) {
            path.*field = std::lerp(path.*field, sighting.*field, share);
        }
        path.snr += sighting.snr;
        ++path.beeps;
    }
    return paths;
}

/// A path that two beeps showed is real. One that a single beep showed may be noise, or beyond a drop.
std::size_t first_sure(const std::vector<Path>& paths, bool own) {
    const auto firmness = [](const Path& path) { return path.beeps > 1 ? 2 : static_cast<int>(path.snr > 18); };
    const int firmest = firmness(std::ranges::max(paths, {}, firmness));
    // Nothing stands between a node's own speaker and microphone, so that path is strong.
    const double least = own ? 0.4 * std::ranges::max(paths, {}, &Path::amplitude).amplitude : 0;
    const auto found = std::ranges::find_if(
        paths, [&](const Path& path) { return firmness(path) == firmest && path.amplitude >= least; });
    return (found != paths.end() ? found : std::ranges::max_element(paths, {}, &Path::amplitude)) - paths.begin();
}

}  // namespace

Links::Links(const Capture& capture, std::span<const Hearing> hearings, std::span<const NodeClock> clocks,
             double sound_speed_m_s)
    : node_count_(capture.nodes.size()), indices_(node_count_ * node_count_, -1) {
    const double tolerance_m = kSamePathChips * sound_speed_m_s / capture.beeps.front().pulse.chip_rate_hz;
    for (std::size_t to = 0; to < node_count_; ++to) {
        std::vector<std::vector<Path>> sightings(node_count_);
        for (std::size_t index = 0; index < capture.beeps.size(); ++index) {
            const Beep& beep = capture.beeps[index];
            if (middle_s(beep) < clocks[beep.node].steady_from_s) {
                continue;
            }
            const double played_s = clocks[beep.node].played_s(middle_s(beep));
            for (const Arrival& arrival : hearings[to].arrivals[index]) {
                const double heard_s = clocks[to].recorded_s(arrival.time_s);
                sightings[beep.node].push_back({sound_speed_m_s * (heard_s - played_s),
                                                arrival.amplitude / amplitude_from_db(beep.pulse.level_db), arrival.snr,
                                                1, played_s, heard_s});
            }
        }
        for (std::size_t from = 0; from < node_count_; ++from) {
            if (!sightings[from].empty()) {
                std::vector<Path> paths = merged(std::move(sightings[from]), tolerance_m);
                const std::size_t first = first_sure(paths, from == to);
                indices_[from * node_count_ + to] = static_cast<int>(links_.size());
                links_.push_back({from, to, std::move(paths), first});
            }
        }
    }
}

const HeardLink* Links::find(std::size_t from, std::size_t to) const {
    const int index = indices_[from * node_count_ + to];
    return index < 0 ? nullptr : &links_[index];
}

}  // namespace tutti
