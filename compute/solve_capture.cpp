#include "compute/solve_capture.h"

#include <algorithm>
#include <mutex>

#include "common/base/error.h"
#include "common/base/parallel.h"
#include "common/base/statistics.h"
#include "compute/published/solve_published.h"
#include "compute/solve/outcome.h"
#include "compute/solve/responses.h"
#include "compute/solve/rival_drops.h"

namespace tutti {
namespace {

constexpr double kUsualSelfDistanceM = 0.15;
/// Of a self distance that someone gave, and of the usual one.
constexpr double kGivenSigmaM = 0.005;
constexpr double kUsualSigmaM = 0.03;

void check_options(const SolveOptions& options) {
    const double self_distance_m = options.self_distance_m.value_or(0);
    const int dimensions = options.dimensions.value_or(3);
    const double temperature_c = options.empty_layout().temperature_c;
    if ((dimensions != 2 && dimensions != 3) || !(temperature_c >= kColdestC && temperature_c <= kHottestC) ||
        !(self_distance_m >= 0 && self_distance_m <= kMaxSelfDistanceM)) {
        throw Error(kUsage,
                    "A solve takes 2 or 3 dimensions, {} to {} C and a self distance of 0 to {} m. Change them.",
                    kColdestC, kHottestC, kMaxSelfDistanceM);
    }
}

void report(const SolveOptions& options, const std::string& stage, double done) {
    if (options.progress) {
        options.progress(stage, done);
    }
}

void for_each_recording(const Capture& capture, const SolveOptions& options, const std::string& stage,
                        const std::function<void(std::size_t)>& work) {
    std::mutex mutex;
    double done = 0;
    report(options, stage, 0);
    parallel_for(capture.nodes.size(), [&](std::size_t node) {
        work(node);
        const std::lock_guard lock(mutex);
        report(options, stage, ++done / static_cast<double>(capture.nodes.size()));
    });
}

Seat seat_before(const CaptureNode& node, const SolveOptions& options) {
    const std::optional<double> given_m = options.self_distance_m ? options.self_distance_m : node.self_distance_m;
    Seat seat{.self_distance_m = given_m.value_or(kUsualSelfDistanceM),
              .self_sigma_m = given_m ? kGivenSigmaM : kUsualSigmaM,
              .no_microphone = node.no_microphone};
    const LayoutNode* known = options.known ? options.known->find(node.id) : nullptr;
    if (known != nullptr && known->position_m) {
        seat.placed = seat.speaker_held = true;
        seat.microphone_held = known->microphone_m && !node.no_microphone;
        seat.speaker_m = *known->position_m;
        seat.microphone_m = known->microphone_m.value_or(seat.speaker_m);
    }
    return seat;
}

Fit room_before(const Capture& capture, std::span<const Hearing> hearings, std::span<const NodeClock> clocks,
                const SolveOptions& options) {
    const double speed_m_s = sound_speed(options.empty_layout().temperature_c);
    Fit start{options.dimensions.value_or(2), speed_m_s, speed_m_s / capture.beeps.front().pulse.chip_rate_hz};
    for (std::size_t node = 0; node < capture.nodes.size(); ++node) {
        Seat& seat = start.seats.emplace_back(seat_before(capture.nodes[node], options));
        seat.recorded = hearings[node].usable;
        seat.beeps = std::ranges::find(capture.beeps, node, &Beep::node) != capture.beeps.end();
        seat.rate_sigma_ppm = clocks[node].sigma_ppm;
    }
    return start;
}

/// How far the clock rates that are still unknown may have moved an arrival.
double rate_slack_m(const Capture& capture, const Fit& start) {
    std::vector<double> sigmas_ppm;
    for (const Seat& seat : start.seats) {
        if (seat.recorded) {
            sigmas_ppm.push_back(seat.rate_sigma_ppm);
        }
    }
    return 1e-6 * median(sigmas_ppm) * capture.duration_s * start.sound_speed_m_s;
}

Layout solve_default(const std::filesystem::path& folder, const Capture& capture, const SolveOptions& options) {
    report(options, "Making filters", 0);
    const FilterBank bank(capture);
    std::vector<Hearing> hearings(capture.nodes.size());
    for_each_recording(capture, options, "Finding pulses",
                       [&](std::size_t node) { hearings[node] = hear_recording(folder, capture, node, bank); });

    report(options, "Comparing clocks", 0);
    std::vector<NodeClock> clocks = fit_clocks(capture, hearings);
    const Fit start = room_before(capture, hearings, clocks, options);
    const double slack_m = rate_slack_m(capture, start);
    choose_drops(capture, hearings, start, slack_m, clocks);
    Links links(capture, hearings, clocks, start.sound_speed_m_s);
    Solution solution{capture, std::move(hearings), std::move(clocks), std::move(links)};

    report(options, "Placing nodes", 0);
    solution.fit = place_nodes(solution.links, start, slack_m);
    Layout layout = to_layout(solution, options);
    report(options, "Placing nodes", 1);

    if (options.responses != nullptr) {
        std::vector<std::vector<LinkResponse>> heard(capture.nodes.size());
        for_each_recording(capture, options, "Tracing responses",
                           [&](std::size_t node) { heard[node] = trace_responses(folder, solution, bank, node); });
        for (std::vector<LinkResponse>& responses : heard) {
            std::ranges::move(responses, std::back_inserter(*options.responses));
        }
    }
    return layout;
}

}  // namespace

Layout solve_capture(const std::filesystem::path& folder, const SolveOptions& options) {
    check_options(options);
    const Capture capture = read_capture(folder);
    if (capture.method == Method::kPublished) {
        return solve_published(folder, capture, options);
    }
    return solve_default(folder, capture, options);
}

}  // namespace tutti
