#include "compute/solve/embedding.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "common/base/parallel.h"
#include "common/base/statistics.h"
#include "compute/solve/multilateration.h"
#include "compute/solve/scaling.h"

namespace tutti {
namespace {

using Places = std::vector<Point>;
using Pairs = std::span<const PairDistance>;

constexpr double kCoarsestM = 1;
constexpr int kSamples = 40;

double excess_m(const PairDistance& pair, const Places& places) {
    return pair.distance_m - distance(places[pair.a], places[pair.b]);
}

double misfit(const Places& places, Pairs pairs, const Ranging& ranging) {
    double sum = 0;
    for (const PairDistance& pair : pairs) {
        sum += ranging.misfit(excess_m(pair, places));
    }
    return sum;
}

void descend(Places& places, Pairs pairs, const Ranging& ranging) {
    const int size = ranging.dimensions;
    std::vector<double> values(places.size() * size);
    for (std::size_t index = 0; index < values.size(); ++index) {
        values[index] = places[index / size].*kAxes[index % size];
    }
    const auto store = [&](const std::vector<double>& x) {
        for (std::size_t index = 0; index < x.size(); ++index) {
            places[index / size].*kAxes[index % size] = x[index];
        }
    };
    const auto problem = [&](const std::vector<double>& x, Residuals& residuals) {
        store(x);
        std::vector<Slope> slopes(2 * size);
        for (const PairDistance& pair : pairs) {
            const Point along = direction(places[pair.a], places[pair.b]);
            for (int axis = 0; axis < size; ++axis) {
                slopes[axis] = {static_cast<int>(pair.a) * size + axis, along.*kAxes[axis]};
                slopes[size + axis] = {static_cast<int>(pair.b) * size + axis, -(along.*kAxes[axis])};
            }
            const double excess = excess_m(pair, places);
            residuals.add(excess, ranging.trust(excess), slopes);
        }
    };
    minimise(values, problem, 12);
    store(values);
}

/// Descends with a tolerance that shrinks, so that wrong distances let go one by one.
void settle(Places& places, Pairs pairs, const Ranging& ranging, double from_m) {
    Ranging coarse = ranging;
    for (coarse.tolerance_m = from_m; coarse.tolerance_m > 1.5 * ranging.tolerance_m; coarse.tolerance_m /= 3) {
        descend(places, pairs, coarse);
    }
    descend(places, pairs, ranging);
}

/// Scales again, now that the layout shows which distances to believe. This lifts a nearly flat room the right way.
Places rescaled(const Places& places, Pairs pairs, const Ranging& ranging) {
    const std::size_t count = places.size();
    std::vector<double> table(count * count);
    for (std::size_t cell = 0; cell < table.size(); ++cell) {
        table[cell] = distance(places[cell / count], places[cell % count]);
    }
    for (const PairDistance& pair : pairs) {
        if (std::abs(excess_m(pair, places)) < 3 * ranging.tolerance_m) {
            table[pair.a * count + pair.b] = table[pair.b * count + pair.a] = pair.distance_m;
        }
    }
    Places result = classical_scaling(count, std::move(table), ranging.dimensions);
    settle(result, pairs, ranging, 3 * ranging.tolerance_m);
    return result;
}

/// The first start takes all pairs. The next each leave one out, if there are few, and the rest leave out a random
/// quarter and shake the places.
Places start_layout(std::size_t count, Pairs pairs, const Ranging& ranging, std::size_t start, std::size_t starts) {
    std::mt19937 random(start);
    const bool in_turn = start == 0 || (2 * pairs.size() <= starts && start <= pairs.size());
    std::vector<PairDistance> kept;
    for (std::size_t index = 0; index < pairs.size(); ++index) {
        if (in_turn ? index + 1 != start : random() % 4 != 0) {
            kept.push_back(pairs[index]);
        }
    }
    std::vector<double> table = shortest_chains(count, kept);
    if (std::isinf(std::ranges::max(table))) {
        table = shortest_chains(count, pairs);
    }
    const double shake_m = in_turn || start % 2 == 0 ? 0.001 : 0.3 * mean(table);
    Places places = classical_scaling(count, std::move(table), ranging.dimensions);
    std::normal_distribution<> shake(0, shake_m);
    for (std::size_t index = 0; index < count * ranging.dimensions; ++index) {
        places[index % count].*kAxes[index / count] += shake(random);
    }
    settle(places, kept, ranging, kCoarsestM);
    settle(places, pairs, ranging, 3 * ranging.tolerance_m);
    return places;
}

/// Moves each node that would fit better elsewhere, which descent cannot do. Returns each node's doubt.
std::vector<double> reseat(Places& places, Pairs pairs, const Ranging& ranging) {
    std::vector<double> doubts_m(places.size());
    for (std::size_t node = 0; node < places.size(); ++node) {
        std::vector<Range> ranges;
        double here = 0;
        for (const PairDistance& pair : pairs) {
            if (pair.a == node || pair.b == node) {
                ranges.push_back({places[pair.a + pair.b - node], pair.distance_m});
                here += ranging.misfit(excess_m(pair, places));
            }
        }
        const Location best = multilaterate(ranges, ranging, kSamples);
        // With no more nodes than this, all that one of them can do is to turn or mirror the whole.
        const bool rigid = std::ssize(places) <= ranging.dimensions + 1 && ranges.size() + 1 == places.size();
        doubts_m[node] = best.misfit < here + kRivalMisfit && !rigid ? best.doubt_m : 0;
        places[node] = best.misfit < here - 0.1 ? best.place_m : places[node];
    }
    descend(places, pairs, ranging);
    return doubts_m;
}

/// Three sigmas, judged by the best three tenths of the distances, since up to half may be wrong.
double fitting_tolerance_m(const Places& places, Pairs pairs, const Ranging& ranging) {
    const double unknowns = ranging.dimensions * (static_cast<double>(places.size()) - (ranging.dimensions + 1) / 2.0);
    const auto count = static_cast<double>(pairs.size());
    if (count < 2 * unknowns) {
        return ranging.tolerance_m;
    }
    std::vector<double> sizes_m;
    for (const PairDistance& pair : pairs) {
        sizes_m.push_back(std::abs(excess_m(pair, places)));
    }
    const double tolerance_m = 8 * quantile(sizes_m, 0.3) * std::sqrt(count / (count - unknowns));
    return std::clamp(tolerance_m, 0.4 * ranging.tolerance_m, 5 * ranging.tolerance_m);
}

void add_rival(const Places& rival, Embedding& embedding) {
    const std::vector<double> apart_m = displacements_m(embedding.places_m, rival);
    for (std::size_t node = 0; node < rival.size(); ++node) {
        if (apart_m[node] > embedding.tolerance_m) {
            embedding.doubts_m[node] = std::max(embedding.doubts_m[node], apart_m[node]);
        }
    }
}

Embedding embed_connected(std::size_t count, Pairs pairs, Ranging ranging) {
    std::vector<Places> layouts(std::clamp<std::size_t>(12000 / (count * count), 2, 32));
    const auto cost = [&](const Places& places) { return misfit(places, pairs, ranging); };
    parallel_for(layouts.size(), [&](std::size_t start) {
        layouts[start] = start_layout(count, pairs, ranging, start, layouts.size());
    });
    Places best = std::ranges::min(layouts, {}, cost);
    reseat(best, pairs, ranging);
    for (int pass = 0; pass < ranging.dimensions - 1; ++pass) {
        layouts.push_back(std::exchange(best, rescaled(best, pairs, ranging)));
    }
    layouts.push_back(best);

    ranging.tolerance_m = fitting_tolerance_m(std::ranges::min(layouts, {}, cost), pairs, ranging);
    parallel_for(layouts.size(), [&](std::size_t start) { descend(layouts[start], pairs, ranging); });
    Embedding embedding{.places_m = std::ranges::min(layouts, {}, cost), .tolerance_m = ranging.tolerance_m};
    embedding.doubts_m = reseat(embedding.places_m, pairs, ranging);
    for (const Places& rival : layouts) {
        if (cost(rival) < cost(embedding.places_m) + kRivalMisfit) {
            add_rival(rival, embedding);
        }
    }
    return embedding;
}

}  // namespace

Embedding embed(std::size_t count, std::span<const PairDistance> pairs, Ranging ranging) {
    Embedding whole{.places_m = Places(count), .doubts_m = std::vector<double>(count)};
    if (pairs.empty()) {
        return whole;
    }
    whole.members = paired_groups(count, pairs).front();
    const auto rank_of = [&](std::size_t node) -> std::size_t {
        return std::ranges::lower_bound(whole.members, node) - whole.members.begin();
    };
    std::vector<PairDistance> inside;
    for (const auto& [a, b, distance_m] : pairs) {
        if (std::ranges::binary_search(whole.members, a)) {
            inside.push_back({rank_of(a), rank_of(b), distance_m});
        }
    }
    const Embedding group = embed_connected(whole.members.size(), inside, ranging);
    whole.tolerance_m = group.tolerance_m;
    for (const std::size_t node : whole.members) {
        whole.places_m[node] = group.places_m[rank_of(node)];
        whole.doubts_m[node] = group.doubts_m[rank_of(node)];
    }
    return whole;
}

}  // namespace tutti
