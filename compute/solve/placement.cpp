#include "compute/solve/placement.h"

#include <algorithm>
#include <cmath>

#include "common/base/statistics.h"
#include "compute/solve/embedding.h"
#include "compute/solve/heights.h"
#include "compute/solve/multilateration.h"
#include "compute/solve/restarts.h"
#include "compute/solve/two_way.h"

namespace tutti {
namespace {

using Pairs = std::span<const PairDistance>;

constexpr int kSamples = 300;
/// A path that is later than this is plainly an echo, and no rival to the direct sound.
constexpr double kFurthestDisputeM = 0.5;

int placed_count(const Fit& fit) {
    return static_cast<int>(std::ranges::count(fit.seats, true, &Seat::placed));
}

void seat_at(Seat& seat, Point place_m, double doubt_m) {
    seat.placed = true;
    seat.speaker_m = seat.microphone_m = place_m;
    seat.doubt_m = doubt_m;
}

void seed(Pairs pairs, double slack_m, Fit& fit) {
    const Embedding embedding = embed(fit.seats.size(), pairs, {fit.dimensions, 0.05 + slack_m / 4});
    for (const std::size_t node : embedding.members) {
        seat_at(fit.seats[node], embedding.places_m[node], embedding.doubts_m[node]);
    }
}

/// Takes out each node whose links agree no more than chance would have them. True if there was one.
bool prune(const Links& links, Fit& fit) {
    const std::vector<Support> support = count_support(links, fit);
    const auto beeping = std::ranges::count_if(fit.seats, [](const Seat& seat) { return seat.placed && seat.beeps; });
    const int needed = std::clamp(static_cast<int>(beeping) - 1, 1, 2);
    bool pruned = false;
    for (std::size_t node = 0; node < support.size(); ++node) {
        Seat& seat = fit.seats[node];
        const auto [heard_out, used_out, heard_in, used_in] = support[node];
        const auto weak = [&](int used, int heard) {
            return used < needed || (used <= fit.dimensions + 1 && heard > 3 * used);
        };
        const int least = listeners_to_place(fit.dimensions);
        const bool unproven = seat.no_microphone ? used_out < least || (used_out == least && heard_out > 2 * least)
                                                 : weak(used_out, heard_out) || weak(used_in, heard_in);
        if (seat.placed && !seat.speaker_held && unproven) {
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
            ranges.push_back({0.5 * (fit.seats[other].speaker_m + fit.seats[other].microphone_m), distance_m});
            paired[other] = true;
        }
    }
    const std::vector<Support> support = count_support(links, fit);
    for (std::size_t other = 0; other < fit.seats.size(); ++other) {
        const HeardLink* link = links.find(node, other);
        if (link != nullptr && !paired[other] && support[other].used_in > 0) {
            const Seat& listener = fit.seats[other];
            ranges.push_back({listener.microphone_m, link->first_path().delay_m + listener.record_start_m, true});
        }
    }
    return ranges;
}

/// Finds the nodes that joined, have no microphone, did not hear themselves, or were lost on the way. True if there was
/// one.
bool extend(const Links& links, Pairs pairs, double slack_m, Fit& fit) {
    const Fit before = fit;
    for (std::size_t node = 0; node < fit.seats.size(); ++node) {
        Seat& seat = fit.seats[node];
        if (seat.placed || !seat.can_be_placed()) {
            continue;
        }
        const std::vector<Range> ranges = ranges_to(node, links, pairs, before);
        const auto two_way = std::ranges::count(ranges, false, &Range::one_way);
        if (two_way > 0 || std::ssize(ranges) >= listeners_to_place(fit.dimensions)) {
            const Location location = multilaterate(ranges, {fit.dimensions, 0.1 + slack_m / 4}, kSamples);
            seat_at(seat, location.place_m, location.doubt_m);
        }
    }
    return placed_count(fit) > placed_count(before);
}

void fit_and_prune(const Links& links, Fit& fit) {
    tie_starts(links, fit);
    do {
        fit_with_restarts(links, fit);
    } while (prune(links, fit));
}

/// A fit with little to spare can bend to a wrong arrival and still look exact. So a node is in doubt by as much as
/// its unused links disagree, if few links are left to check it, or if several arrive sooner than its place allows.
void doubt_disputed(const Links& links, Fit& fit) {
    std::vector<std::vector<double>> unused_m(fit.seats.size());
    std::vector<std::vector<double>> early_m(fit.seats.size());
    for (const HeardLink& link : links.all()) {
        const LinkFit& chosen = fit.links[links.index_of(link)];
        if (chosen.used || link.from == link.to || !fit.joins_placed(link) || link.first_path().beeps < 2) {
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
        if (used <= (only_blocked ? listeners_to_place(fit.dimensions) : 2 * fit.dimensions + 4)) {
            doubt_m = std::max(doubt_m, std::min(median(unused_m[node]), kFurthestDisputeM));
        }
        if (std::ssize(early_m[node]) >= std::max(2, used / 6)) {
            doubt_m = std::max(doubt_m, median(early_m[node]));
        }
    }
}

Fit place_in(int dimensions, const Links& links, Pairs pairs, Fit fit, double slack_m) {
    fit.dimensions = dimensions;
    if (placed_count(fit) == 0) {
        seed(pairs, slack_m, fit);
    }
    fit_and_prune(links, fit);
    for (int before = 0; placed_count(fit) > before;) {
        before = placed_count(fit);
        Fit wider = fit;
        if (extend(links, pairs, slack_m, wider)) {
            fit_and_prune(links, wider);
            fit = placed_count(wider) > before ? std::move(wider) : fit;
        }
    }
    doubt_disputed(links, fit);
    return fit;
}

/// Free heights that hardly change any distance are fitted to noise. So they must pay by a clearly better fit than
/// that of heights near a plane.
bool height_pays(const Fit& flat, const Fit& solid) {
    constexpr double kOutlierCost = 25;
    constexpr double kCostOfANode = 3;
    double gain = 0;
    for (std::size_t link = 0; link < flat.links.size(); ++link) {
        const double sigma_m = solid.links[link].used ? solid.links[link].sigma_m : flat.links[link].sigma_m;
        const auto cost = [&](const LinkFit& fit) {
            return fit.used ? std::min(square(fit.excess_m / sigma_m), kOutlierCost) : kOutlierCost;
        };
        gain += cost(flat.links[link]) - cost(solid.links[link]);
    }
    const auto free =
        std::ranges::count_if(solid.seats, [](const Seat& seat) { return seat.placed && !seat.speaker_held; });
    return gain > kCostOfANode * static_cast<double>(free);
}

/// Whether no other layout could do much better.
bool explains_all(const Links& links, const Fit& fit) {
    const std::vector<Support> support = count_support(links, fit);
    for (std::size_t node = 0; node < support.size(); ++node) {
        const Seat& seat = fit.seats[node];
        if (seat.can_be_placed() && (!seat.placed || 5 * support[node].used_out < 4 * support[node].heard_out)) {
            return false;
        }
    }
    return fit.scatter_m < 0.001;
}

}  // namespace

std::vector<Support> count_support(const Links& links, const Fit& fit) {
    std::vector<Support> support(fit.seats.size());
    for (const HeardLink& link : links.all()) {
        if (link.from != link.to && fit.joins_placed(link)) {
            const auto used = static_cast<int>(fit.links[links.index_of(link)].used);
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
    if (start.dimensions == 2 || placed_count(start) > 0) {
        return place_in(start.dimensions, links, pairs, start, slack_m);
    }
    Fit flat = place_in(2, links, pairs, start, slack_m);
    // Any three nodes are in a plane.
    if (placed_count(flat) > 3) {
        lift_heights(links, flat);
    }
    if (explains_all(links, flat)) {
        return flat;
    }
    Fit solid = place_in(3, links, pairs, start, slack_m);
    return height_pays(flat, solid) ? std::move(solid) : std::move(flat);
}

}  // namespace tutti
