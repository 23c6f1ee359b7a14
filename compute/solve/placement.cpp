#include "compute/solve/placement.h"

#include <algorithm>
#include <cmath>

#include "common/base/statistics.h"
#include "compute/solve/embedding.h"
#include "compute/solve/joint_fit.h"
#include "compute/solve/multilateration.h"
#include "compute/solve/scaling.h"
#include "compute/solve/two_way.h"

namespace tutti {
namespace {

using Pairs = std::span<const PairDistance>;

constexpr int kSamples = 300;
/// A path that is later than this is plainly an echo, and no rival to the direct sound.
constexpr double kFurthestDisputeM = 0.5;
/// The floor's echo is later than this only between nodes so near that hardly anything stands between them.
constexpr double kFurthestUncheckedM = 0.19;
/// Fewer nodes fit some layout in space whatever their distances are.
constexpr std::size_t kFewestForFreeHeights = 7;
/// The rivals that the joint fit starts from have at most this many nodes between them.
constexpr std::size_t kJudgedRivalNodes = 48;
/// Fewer nodes have too few arrivals to prefer one rival to another.
constexpr std::size_t kFewestToJudgeRivals = 5;
/// A bound this wide comes from a rival that the joint fit could not rule out.
constexpr double kRivalBoundM = 0.3;

int placed_count(const Fit& fit) {
    return static_cast<int>(std::ranges::count(fit.seats, true, &Seat::placed));
}

void seat_at(Seat& seat, Point place_m, double doubt_m) {
    seat.placed = true;
    seat.state.speaker_m = seat.state.microphone_m = place_m;
    seat.doubt_m = doubt_m;
}

double misfit_of(const Embedding& embedding, Pairs pairs, const Ranging& ranging) {
    double sum = 0;
    for (const auto& [a, b, distance_m] : pairs) {
        sum += ranging.misfit(distance_m - distance(embedding.places_m[a], embedding.places_m[b]));
    }
    return sum;
}

/// Heights of a few decimetres are left to the joint fit. Larger ones must be in its start, and show in a layout in
/// space that fits the distances far better than any in a plane.
Embedding first_layout(Pairs pairs, const Ranging& level, const Fit& fit) {
    Embedding flat = embed(fit.seats.size(), pairs, level);
    const auto nodes = static_cast<double>(flat.members.size());
    const bool may_be_solid = fit.dimensions ? fit.dimensions == 3 : flat.members.size() >= kFewestForFreeHeights;
    const double needed_gain = (fit.dimensions == 3 ? 0.3 : 0.6) * nodes + 0.05 * static_cast<double>(pairs.size());
    const auto is_short = [&](const PairDistance& pair) {
        return pair.distance_m < distance(flat.places_m[pair.a], flat.places_m[pair.b]) - level.tolerance_m;
    };
    // Blocked paths make any plane fit badly, but only heights make distances too short for it.
    const bool suspect = 100 * std::ranges::count_if(pairs, is_short) > std::ssize(pairs);
    if (!may_be_solid || !suspect || misfit_of(flat, pairs, level) < needed_gain) {
        return flat;
    }
    Embedding solid = embed(fit.seats.size(), pairs, {3, level.tolerance_m});
    if (misfit_of(solid, pairs, level) > misfit_of(flat, pairs, level) - needed_gain) {
        return flat;
    }
    std::vector<Point> places_m;
    for (const std::size_t node : solid.members) {
        places_m.push_back(solid.places_m[node]);
    }
    const PrincipalFrame frame(places_m);
    std::ranges::transform(solid.places_m, solid.places_m.begin(), frame);
    for (std::vector<Point>& rival_m : solid.rivals_m) {
        std::ranges::transform(rival_m, rival_m.begin(), frame);
    }
    return solid;
}

void seed(Pairs pairs, double slack_m, Fit& fit) {
    const Embedding embedding = first_layout(pairs, {2, two_way_tolerance_m(fit.seats) + slack_m / 4}, fit);
    // The joint fit judges a few rivals by every arrival. The others remain doubts.
    const std::size_t nodes = embedding.members.size();
    const std::size_t judged =
        nodes < kFewestToJudgeRivals ? 0 : std::min(embedding.rivals_m.size(), kJudgedRivalNodes / nodes);
    fit.rivals_m.assign(embedding.rivals_m.begin(), embedding.rivals_m.begin() + static_cast<std::ptrdiff_t>(judged));
    const std::vector<double> doubts_m = embedding.doubts_m(judged);
    for (const std::size_t node : embedding.members) {
        seat_at(fit.seats[node], embedding.places_m[node], doubts_m[node]);
    }
}

/// Takes out each node whose links agree no more than chance would have them. True if there was one.
bool prune(const Links& links, Fit& fit) {
    const std::vector<Support> support = count_support(links, fit);
    const auto beeping = std::ranges::count_if(fit.seats, [](const Seat& seat) { return seat.placed && seat.beeps; });
    const int needed = beeping > 3 ? 2 : 1;
    bool pruned = false;
    for (std::size_t node = 0; node < support.size(); ++node) {
        Seat& seat = fit.seats[node];
        const auto [heard_out, used_out, heard_in, used_in, early_out] = support[node];
        const auto weak = [&](int used, int heard) {
            return used < needed || (used <= fit.free_axes() + 1 && heard > 3 * used) || heard > 5 * used;
        };
        const int least = listeners_to_place(fit.free_axes());
        const bool unproven = seat.no_microphone ? used_out < least || (used_out == least && heard_out > 2 * least)
                                                 : weak(used_out, heard_out) || weak(used_in, heard_in);
        const bool refuted = early_out >= 3 && 3 * early_out >= used_out;
        if (seat.placed && !seat.known && (unproven || refuted)) {
            seat.placed = false;
            pruned = true;
        }
    }
    return pruned;
}

/// Two-way distances to placed nodes, and for the other listeners the times at which they heard the node.
std::vector<Range> ranges_to(std::size_t node, const Links& links, Pairs pairs, const Fit& fit) {
    std::vector<Range> ranges;
    std::vector<bool> paired(fit.seats.size());
    for (const auto& [a, b, distance_m] : pairs) {
        if (const std::size_t other = a + b - node; (a == node || b == node) && fit.seats[other].placed) {
            const NodeState& state = fit.seats[other].state;
            ranges.push_back({0.5 * (state.speaker_m + state.microphone_m), distance_m});
            paired[other] = true;
        }
    }
    const std::vector<Support> support = count_support(links, fit);
    for (std::size_t other = 0; other < fit.seats.size(); ++other) {
        const HeardLink* link = links.find(node, other);
        if (link != nullptr && !paired[other] && support[other].used_in > 0) {
            const NodeState& listener = fit.seats[other].state;
            ranges.push_back({listener.microphone_m, link->first_path().delay_m + listener.record_start_m, true});
        }
    }
    return ranges;
}

bool has_unplaced(const Fit& fit) {
    return std::ranges::any_of(fit.seats, [](const Seat& seat) { return !seat.placed && seat.can_be_placed(); });
}

/// Finds the nodes that joined, have no microphone, did not hear themselves, or were lost on the way. True if there was
/// one.
bool extend(const Links& links, Pairs pairs, double slack_m, Fit& fit) {
    const Fit before = fit;
    fit.rivals_m.clear();  // They have no place for the new nodes.
    for (std::size_t node = 0; node < fit.seats.size(); ++node) {
        Seat& seat = fit.seats[node];
        if (!before.rivals_m.empty() && seat.bounds.radius_m > kRivalBoundM) {
            seat.doubt_m = std::max(seat.doubt_m, seat.bounds.radius_m);
        }
        if (seat.placed || !seat.can_be_placed()) {
            continue;
        }
        const std::vector<Range> ranges = ranges_to(node, links, pairs, before);
        const auto two_way = std::ranges::count(ranges, false, &Range::one_way);
        if (two_way > 0 || std::ssize(ranges) >= listeners_to_place(fit.free_axes())) {
            const Location location = multilaterate(ranges, {fit.free_axes(), 0.1 + slack_m / 4}, kSamples);
            seat_at(seat, location.place_m, location.doubt_m());
        }
    }
    return placed_count(fit) > placed_count(before);
}

/// In such a room a fit takes seconds, and one wrong node hardly moves the others.
bool is_large(const Fit& fit) {
    return placed_count(fit) > 64;
}

void fit_and_prune(const Links& links, Fit& fit, Effort effort) {
    do {
        fit_jointly(links, fit, effort);
    } while (prune(links, fit) && !is_large(fit));
}

/// Fits the known nodes, or else those that two-way distances place. Most rooms are whole then, and need no other fit.
std::pair<Fit, Effort> first_fit(const Links& links, std::vector<PairDistance> pairs, const Fit& start,
                                 double slack_m) {
    while (true) {
        Fit fit = start;
        if (!start.has_known_nodes()) {
            seed(pairs, slack_m, fit);
        }
        const bool more_to_come = is_large(fit) || (has_unplaced(fit) && fit.rivals_m.empty());
        const Effort effort = more_to_come ? Effort::kQuick : Effort::kThorough;
        fit_jointly(links, fit, effort);
        const bool pruned = prune(links, fit);
        const auto is_lost = [&](const PairDistance& pair) {
            return !fit.seats[pair.a].placed || !fit.seats[pair.b].placed;
        };
        // A node that was taken out may have bent the first layout, and put the others in doubt.
        if (!pruned || is_large(fit) || start.has_known_nodes() || std::erase_if(pairs, is_lost) == 0) {
            return {std::move(fit), effort};
        }
    }
}

/// A fit with little to spare can bend to a wrong arrival and still look exact. So a node is in doubt by as much as
/// its unused links disagree, if few links are left to check it, or if several arrive sooner than its place allows.
void doubt_disputed(const Links& links, Fit& fit) {
    std::vector<std::vector<double>> unused_m(fit.seats.size());
    std::vector<std::vector<double>> early_m(fit.seats.size());
    for (const HeardLink& link : links.all()) {
        const LinkFit& chosen = fit.links[links.index_of(link)];
        if (chosen.used || link.from == link.to || !fit.joins_placed(link) || !link.first_path().is_sure()) {
            continue;
        }
        for (const std::size_t node : {link.from, link.to}) {
            unused_m[node].push_back(std::abs(chosen.excess_m));
            if (chosen.excess_m < 0) {
                early_m[node].push_back(-chosen.excess_m);
            }
        }
    }
    const std::vector<Support> support = count_support(links, fit);
    for (std::size_t node = 0; node < support.size(); ++node) {
        const int used = support[node].used_out + support[node].used_in;
        double& doubt_m = fit.seats[node].doubt_m;
        // A node with no microphone has half the links, but also half the unknowns and no facing to hide an error in.
        const bool only_blocked = fit.seats[node].no_microphone && early_m[node].empty();
        if (used <= (only_blocked ? listeners_to_place(fit.free_axes()) : 2 * fit.free_axes() + 2)) {
            doubt_m = std::max(doubt_m, std::min(median(unused_m[node]), kFurthestDisputeM));
        }
        if (std::ssize(early_m[node]) >= std::max(2, used / 6)) {
            doubt_m = std::max(doubt_m, median(early_m[node]));
        }
    }
}

/// Two or three nodes have no distance to spare. If a path between them is blocked, they measure the floor's echo, and
/// nothing shows it.
void allow_for_unchecked_paths(Fit& fit) {
    const int count = placed_count(fit);
    for (Seat& seat : fit.seats) {
        for (const Seat& other : fit.seats) {
            if (count <= 3 && seat.placed && other.placed && &other != &seat) {
                const double apart_m = distance(seat.state.speaker_m, other.state.speaker_m);
                const double late_m = std::hypot(apart_m, 2 * kDeskHeightM) - apart_m;
                seat.bounds.radius_m =
                    std::max(seat.bounds.radius_m, std::min(late_m * count / 3, kFurthestUncheckedM));
            }
        }
    }
}

}  // namespace

std::vector<Support> count_support(const Links& links, const Fit& fit) {
    std::vector<Support> support(fit.seats.size());
    for (const HeardLink& link : links.all()) {
        if (link.from != link.to && fit.joins_placed(link)) {
            const LinkFit& chosen = fit.links[links.index_of(link)];
            const auto used = static_cast<int>(chosen.used);
            support[link.from].early_out +=
                static_cast<int>(!chosen.used && chosen.excess_m < 0 && link.first_path().is_sure());
            ++support[link.from].heard_out;
            ++support[link.to].heard_in;
            support[link.from].used_out += used;
            support[link.to].used_in += used;
        }
    }
    return support;
}

Fit place_nodes(const Links& links, const Fit& start, double slack_m) {
    const std::vector<PairDistance> pairs = two_way_distances(links, start.seats, slack_m);
    auto [fit, effort] = first_fit(links, pairs, start, slack_m);
    for (int before = 0; placed_count(fit) > before;) {
        before = placed_count(fit);
        if (Fit wider = fit; extend(links, pairs, slack_m, wider)) {
            fit_and_prune(links, wider, Effort::kQuick);
            if (placed_count(wider) > before) {
                fit = std::move(wider);
                effort = Effort::kQuick;
            }
        }
    }
    if (effort == Effort::kQuick) {
        fit_and_prune(links, fit, Effort::kThorough);
    }
    doubt_disputed(links, fit);
    allow_for_unchecked_paths(fit);
    return fit;
}

}  // namespace tutti
