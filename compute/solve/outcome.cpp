#include "compute/solve/outcome.h"

#include <algorithm>
#include <cmath>

#include "common/base/decibel.h"
#include "common/base/statistics.h"
#include "compute/solve/faults.h"
#include "compute/solve/levels.h"
#include "compute/solve/scaling.h"

namespace tutti {
namespace {

/// Sigmas to the 95% bound, with a little to spare for a scatter that is itself estimated.
constexpr double kBoundSigmas = 2.2;
/// More for a time, whose errors are alike in laptops that face the same way.
constexpr double kTimeSigmas = 2.8;
/// What no fit can see: the scale error of one degree of temperature, the size of a speaker, and its own delay.
constexpr double kScaleError = 0.0017;
constexpr double kLeastErrorM = 0.003;
constexpr double kLeastErrorS = 10e-6;
constexpr double kMostDilution = 100;

/// How much the errors of its listeners' places grow in that of a node with no microphone. Among them they do not.
/// Outside, a step away from them all looks much like a later start.
double dilution(const Solution& solution, std::size_t node) {
    const Fit& fit = solution.fit;
    if (!fit.seats[node].no_microphone) {
        return 1;
    }
    Residuals residuals(3);
    for (const HeardLink& link : solution.links.all()) {
        if (link.from == node && solution.fit_of(link).used) {
            const Point along = direction(fit.seats[node].speaker_m, fit.seats[link.to].microphone_m);
            residuals.add(0, {}, {{0, along.x}, {1, along.y}, {2, 1}});
        }
    }
    for (const int unknown : {0, 1, 2}) {
        residuals.add(0, {kMostDilution}, {{unknown, 1}});
    }
    const std::vector<double> variances = residuals.variances();
    // A listener's radius covers two axes, and only one of them moves an arrival.
    return std::max(std::sqrt((variances[0] + variances[1]) / 2), 1.0);
}

void set_places(const Solution& solution, const std::optional<Layout>& known, Layout& layout) {
    const Fit& fit = solution.fit;
    std::vector<Point> places;
    std::vector<double> known_errors_m;
    for (std::size_t node = 0; node < fit.seats.size(); ++node) {
        if (fit.seats[node].placed) {
            places.push_back(fit.seats[node].speaker_m);
        }
        if (fit.seats[node].speaker_held) {
            layout.nodes[node].position_error_m = known->find(layout.nodes[node].id)->position_error_m;
            known_errors_m.push_back(layout.nodes[node].position_error_m.value_or(0));
        }
    }
    if (places.empty()) {
        return;
    }
    const PrincipalFrame frame(places);
    const bool framed = !known_errors_m.empty();
    layout.oriented = framed && known->oriented;
    for (std::size_t index = 0; index < fit.seats.size(); ++index) {
        const Seat& seat = fit.seats[index];
        LayoutNode& node = layout.nodes[index];
        if (!seat.placed) {
            continue;
        }
        node.position_m = framed ? seat.speaker_m : frame(seat.speaker_m);
        if (!seat.no_microphone) {
            node.microphone_m = framed ? seat.microphone_m : frame(seat.microphone_m);
        }
        if (!seat.speaker_held) {
            const double unseen_m = std::hypot(kLeastErrorM, kScaleError * distance(seat.speaker_m, frame.middle_m));
            const double inherited_m = median(known_errors_m) * dilution(solution, index);
            node.position_error_m =
                seat.doubt_m + std::hypot(kBoundSigmas * seat.position_sigma_m, unseen_m, inherited_m);
        }
    }
}

/// The timeline begins when the first play file did.
void set_times(const Solution& solution, Layout& layout) {
    const Fit& fit = solution.fit;
    const std::vector<Support> support = count_support(solution.links, fit);
    double origin_m = std::numeric_limits<double>::max();
    for (std::size_t node = 0; node < support.size(); ++node) {
        origin_m = support[node].used_out > 0 ? std::min(origin_m, fit.seats[node].play_start_m) : origin_m;
    }
    for (std::size_t index = 0; index < support.size(); ++index) {
        const Seat& seat = fit.seats[index];
        LayoutNode& node = layout.nodes[index];
        if (support[index].used_out > 0) {
            node.play_start_s = (seat.play_start_m - origin_m) / fit.sound_speed_m_s;
            // A node's own pulse ties its start to its recording, wherever it is. Without one, only its place does.
            const double error_m = seat.no_microphone && !seat.speaker_held
                                       ? std::max(kTimeSigmas * seat.time_sigma_m, *node.position_error_m)
                                       : kTimeSigmas * seat.time_sigma_m + std::min(seat.doubt_m, seat.self_distance_m);
            node.time_error_s = std::hypot(error_m / fit.sound_speed_m_s, kLeastErrorS);
        }
        if (support[index].used_in > 0) {
            node.record_start_s = (seat.record_start_m - origin_m) / fit.sound_speed_m_s;
        }
        if (node.play_start_s || node.record_start_s) {
            node.clock_ppm = solution.clocks[index].ppm + seat.extra_ppm;
        }
    }
}

Link describe_link(const Solution& solution, std::size_t from, std::size_t to) {
    Link link{solution.capture.nodes[from].id, solution.capture.nodes[to].id};
    const HeardLink* heard = solution.links.find(from, to);
    if (heard == nullptr) {
        link.reason = solution.hearings[to].usable ? "not_heard" : "no_recording";
        return link;
    }
    const Path& path = solution.path_of(*heard);
    link.snr_db = db_from_amplitude(std::sqrt(path.snr / path.beeps));
    if (!solution.fit.joins_placed(*heard)) {
        link.reason = "node_not_placed";
        return link;
    }
    const LinkFit& chosen = solution.fit_of(*heard);
    link.distance_m = solution.flight_m(*heard) + chosen.excess_m;
    link.residual_m = chosen.excess_m;
    link.used = chosen.used;
    if (!link.used) {
        link.reason = chosen.excess_m > 0 ? "late" : "early";
    }
    return link;
}

}  // namespace

Layout to_layout(const Solution& solution, const SolveOptions& options) {
    Layout layout = options.empty_layout();
    for (const CaptureNode& node : solution.capture.nodes) {
        layout.nodes.push_back({node.id});
    }
    set_places(solution, options.known, layout);
    set_times(solution, layout);
    warn_of_faults(solution, solution.fit.dimensions, layout);
    set_gains(solution, options.known, layout);
    set_margins(solution, layout);
    for (std::size_t from = 0; from < layout.nodes.size(); ++from) {
        for (std::size_t to = 0; to < layout.nodes.size(); ++to) {
            if (from != to && solution.fit.seats[from].beeps && !solution.fit.seats[to].no_microphone) {
                layout.links.push_back(describe_link(solution, from, to));
            }
        }
    }
    return layout;
}

}  // namespace tutti
