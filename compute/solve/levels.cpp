#include "compute/solve/levels.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "common/base/decibel.h"
#include "common/base/statistics.h"
#include "compute/solve/offsets.h"

namespace tutti {
namespace {

constexpr double kToleranceDb = 3;
constexpr double kTooQuietDb = -12;
/// An arrival is found from 13 dB over the noise, and timed to a millimetre or two from this.
constexpr double kWantedSnrDb = 22;
constexpr std::size_t kWantedListeners = 8;

using Gain = std::optional<double> LayoutNode::*;

/// Shifts the measured gains so that their median is 0, or so that they agree with those known before.
void refer(Gain gain, const std::optional<Layout>& known, Layout& layout) {
    const auto known_db = [&](const LayoutNode& node) {
        const LayoutNode* before = known ? known->find(node.id) : nullptr;
        return before != nullptr && before->position_m ? before->*gain : std::nullopt;
    };
    std::vector<double> gains_db;
    std::vector<double> changes_db;
    for (const LayoutNode& node : layout.nodes) {
        if (node.*gain) {
            gains_db.push_back(*(node.*gain));
        }
        if (node.*gain && known_db(node)) {
            changes_db.push_back(*(node.*gain) - *known_db(node));
        }
    }
    const double reference_db = median(changes_db.empty() ? gains_db : changes_db);
    for (LayoutNode& node : layout.nodes) {
        if (known_db(node)) {
            node.*gain = known_db(node);
        } else if (node.*gain) {
            *(node.*gain) -= reference_db;
        }
    }
}

/// Each used link's level, brought back to 1 m as if it fell as 1/d to this power.
std::vector<Difference> levels_at_one_metre(const Solution& solution, double power) {
    std::vector<Difference> levels;
    for (const HeardLink& link : solution.links.all()) {
        const double flight_m = solution.flight_m(link);
        const bool own = link.from == link.to;
        // A node's own pulse may clip, and does not spread as from a point.
        if (solution.fit_of(link).used && flight_m > 0.01 && (!own || power == 1)) {
            const double level_db = db_from_amplitude(solution.path_of(link).amplitude * std::pow(flight_m, power));
            levels.push_back({solution.links.node_count() + link.to, link.from, level_db, own ? 0.5 : 1});
        }
    }
    return levels;
}

/// How much the power should change: the slope of what the gains leave over, against distance. 0 unless that is clear.
double power_correction(const Solution& solution, std::span<const Difference> levels,
                        std::span<const double> gains_db) {
    std::vector<double> spreads_db;
    std::vector<double> excesses_db;
    for (const Difference& level : levels) {
        const HeardLink& link = *solution.links.find(level.to, level.from - solution.links.node_count());
        const double excess_db = level.value - (gains_db[level.to] - gains_db[level.from]);
        if (link.from != link.to) {
            spreads_db.push_back(db_from_amplitude(solution.flight_m(link)));
            excesses_db.push_back(std::clamp(excess_db, -2 * kToleranceDb, 2 * kToleranceDb));
        }
    }
    const double middle_db = mean(spreads_db);
    double across = 0;
    double along = 1e-9;
    for (std::size_t index = 0; index < spreads_db.size(); ++index) {
        across += (spreads_db[index] - middle_db) * excesses_db[index];
        along += square(spreads_db[index] - middle_db);
    }
    const double slope = across / along;
    return std::abs(slope) > 0.1 + 2 * kToleranceDb / std::sqrt(along) ? -slope : 0;
}

struct Levels {
    std::vector<Difference> links;
    std::vector<double> gains_db;  ///< Each speaker's, and then the negative of each microphone's.
};

/// Over desks the first arrival may not fall as 1/d. Assuming that it does would misjudge the nodes at the edge.
Levels fit_levels(const Solution& solution) {
    Levels levels;
    double power = 1;
    for (int pass = 0; pass < 4; ++pass) {
        levels.links = levels_at_one_metre(solution, power);
        levels.gains_db = fit_offsets(2 * solution.links.node_count(), levels.links, kToleranceDb);
        const double correction = power_correction(solution, levels.links, levels.gains_db);
        if (correction == 0) {
            break;
        }
        power = std::clamp(power + correction, 0.0, 2.0);
    }
    return levels;
}

}  // namespace

void set_gains(const Solution& solution, const std::optional<Layout>& known, Layout& layout) {
    const std::size_t count = layout.nodes.size();
    const auto [levels, gains_db] = fit_levels(solution);
    for (const Difference& level : levels) {
        layout.nodes[level.to].speaker_gain_db = gains_db[level.to];
        layout.nodes[level.from - count].microphone_gain_db = -gains_db[level.from];
    }
    refer(&LayoutNode::speaker_gain_db, known, layout);
    refer(&LayoutNode::microphone_gain_db, known, layout);
    for (LayoutNode& node : layout.nodes) {
        node.too_quiet = node.speaker_gain_db.value_or(0) < kTooQuietDb;
        if (node.too_quiet) {
            layout.warnings.push_back(
                {"too_quiet", node.id,
                 fmt::format("{} is {:.0f} dB quieter than the others, so it will not play. Turn it up, or unplug its "
                             "headphones, and calibrate again.",
                             node.id, -*node.speaker_gain_db)});
        }
    }
}

void set_margins(const Solution& solution, Layout& layout) {
    for (const Beep& beep : solution.capture.beeps) {
        layout.nodes[beep.node].pulse_level_db = beep.pulse.level_db;
    }
    // Against the room's noise alone: echoes and other pulses fade with the level, and so set no limit to it.
    const double chips = solution.capture.beeps.front().pulse.chips;
    std::vector<std::vector<double>> snrs_db(layout.nodes.size());
    for (const HeardLink& link : solution.links.all()) {
        if (link.from != link.to && (solution.fit_of(link).used || !solution.fit.joins_placed(link))) {
            const double over_noise =
                solution.path_of(link).amplitude * std::sqrt(chips / solution.hearings[link.to].noise_power);
            snrs_db[link.from].push_back(db_from_amplitude(over_noise) + *layout.nodes[link.from].pulse_level_db);
        }
    }
    const auto listeners = static_cast<std::size_t>(std::ranges::count(solution.fit.seats, true, &Seat::recorded));
    for (std::size_t node = 0; node < snrs_db.size(); ++node) {
        std::vector<double>& heard_db = snrs_db[node];
        if (heard_db.empty()) {
            continue;
        }
        std::ranges::sort(heard_db, std::greater<>());
        const Seat& seat = solution.fit.seats[node];
        const double margin_db = heard_db[std::min(kWantedListeners, heard_db.size()) - 1] - kWantedSnrDb;
        // Too few heard it to place it well, however clearly they did.
        const bool few = heard_db.size() < std::min<std::size_t>(listeners - 1, solution.fit.dimensions + 2);
        layout.nodes[node].pulse_margin_db = few && seat.recorded ? std::min(margin_db, -3.0) : margin_db;
    }
}

}  // namespace tutti
