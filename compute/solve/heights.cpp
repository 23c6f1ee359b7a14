#include "compute/solve/heights.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "common/base/parallel.h"
#include "common/base/statistics.h"
#include "compute/solve/restarts.h"

namespace tutti {
namespace {

constexpr int kCoolingSweeps = 200;
constexpr int kKeptSweeps = 50;
constexpr double kHottest = 12;
constexpr std::size_t kNeighbours = 48;
constexpr double kUsualSpreadM = 0.04;
constexpr double kNearPlaneM = 0.05;
/// Heights fitted to noise alone lower the cost by about half of this for each node.
constexpr double kChanceGain = 2;

/// What one link says of the square of the difference between two heights.
struct Bond {
    std::size_t other = 0;
    double squared_m2 = 0;
    double weight = 0;
};

using Bonds = std::vector<std::vector<Bond>>;

Bonds find_bonds(const Links& links, const Fit& fit) {
    Bonds bonds(fit.seats.size());
    for (const HeardLink& link : links.all()) {
        const LinkFit& chosen = fit.links[links.index_of(link)];
        if (chosen.used && link.from != link.to) {
            const Point way = fit.seats[link.from].speaker_m - fit.seats[link.to].microphone_m;
            const double twice_m = 2 * distance({}, way);
            const double squared_m2 = square(way.z) + twice_m * chosen.excess_m;
            const double weight = 1 / square(twice_m * chosen.sigma_m);
            bonds[link.from].push_back({link.to, squared_m2, weight});
            bonds[link.to].push_back({link.from, squared_m2, weight});
        }
    }
    for (std::vector<Bond>& own : bonds) {
        std::ranges::sort(own, std::greater<>(), &Bond::weight);
        own.resize(std::min(own.size(), kNeighbours));
    }
    return bonds;
}

/// One run of Metropolis's method, cooled slowly.
class Chain {
public:
    Chain(const Bonds& bonds, std::size_t seed) : bonds_(bonds), random_(seed), heights_m_(bonds.size()) {
        for (int step = kCoolingSweeps; step > 0; --step) {
            sweep(std::pow(kHottest, static_cast<double>(step) / kCoolingSweeps));
        }
    }

    std::vector<double> mean_heights_m() {
        std::vector<double> means_m(heights_m_.size());
        for (int step = 0; step < kKeptSweeps; ++step) {
            sweep(1);
            for (std::size_t node = 0; node < means_m.size(); ++node) {
                means_m[node] += heights_m_[node] / kKeptSweeps;
            }
        }
        return means_m;
    }

private:
    [[nodiscard]] double cost_at(std::size_t node, double height_m) const {
        double cost = 0;
        for (const Bond& bond : bonds_[node]) {
            const double squared = bond.weight * square(square(height_m - heights_m_[bond.other]) - bond.squared_m2);
            cost += std::min(squared, 4 + squared / 4);
        }
        return cost;
    }

    void sweep(double temperature) {
        double squares = 4 * square(kUsualSpreadM);
        double count = 4;
        for (std::size_t node = 0; node < bonds_.size(); ++node) {
            squares += square(heights_m_[node]);
            count += bonds_[node].empty() ? 0 : 1;
        }
        const double spread_m = std::sqrt(squares / count);
        for (std::size_t node = 0; node < bonds_.size(); ++node) {
            double& height_m = heights_m_[node];
            double cost = cost_at(node, height_m);
            for (const double side : {1, -1}) {
                const double next_m = side * height_m + 0.4 * spread_m * normal_(random_);
                const double next = cost_at(node, next_m);
                const double rise =
                    (next - cost) / temperature + (square(next_m) - square(height_m)) / square(spread_m);
                if (!bonds_[node].empty() && rise < 2 * exponential_(random_)) {
                    height_m = next_m;
                    cost = next;
                }
            }
        }
    }

    const Bonds& bonds_;
    std::mt19937 random_;
    std::normal_distribution<> normal_;
    std::exponential_distribution<> exponential_;
    std::vector<double> heights_m_;
};

struct Lifted {
    Fit fit;
    double cost = 0;
};

Lifted lift_by_chain(const Links& links, Fit fit, const Bonds& bonds, std::size_t seed) {
    const std::vector<double> heights_m = Chain(bonds, seed).mean_heights_m();
    fit.dimensions = 3;
    for (std::size_t node = 0; node < heights_m.size(); ++node) {
        Seat& seat = fit.seats[node];
        seat.speaker_m.z = seat.microphone_m.z = heights_m[node];
        seat.height_sigma_m = kNearPlaneM;
    }
    const double cost = descend_jointly(links, fit);
    return {std::move(fit), cost};
}

double height_spread_m(const Fit& fit) {
    std::vector<double> squares_m2;
    for (const Seat& seat : fit.seats) {
        if (seat.placed) {
            squares_m2.push_back(square(seat.speaker_m.z));
        }
    }
    return std::sqrt(mean(squares_m2));
}

/// Adds to each node's sigma how far the other tries put it, each by how likely it is.
void add_spread(const std::vector<Lifted>& best_first, Fit& fit) {
    std::vector<double> squares_m2(fit.seats.size());
    double total = 0;
    for (const Lifted& rival : best_first) {
        const double likelihood = std::exp((best_first.front().cost - rival.cost) / 4);
        const std::vector<double> apart_m = displacements_m(fit, rival.fit);
        for (std::size_t node = 0; node < squares_m2.size(); ++node) {
            squares_m2[node] += likelihood * square(apart_m[node]);
        }
        total += likelihood;
    }
    for (std::size_t node = 0; node < squares_m2.size(); ++node) {
        Seat& seat = fit.seats[node];
        seat.position_sigma_m = std::hypot(seat.position_sigma_m, std::sqrt(squares_m2[node] / total));
    }
}

}  // namespace

void lift_heights(const Links& links, Fit& fit) {
    const std::size_t chains = std::clamp<std::size_t>(300 / fit.seats.size(), 2, 6);
    Lifted level{fit};
    level.cost = descend_jointly(links, level.fit);
    std::vector<Lifted> tries;
    // A flat fit bends to absorb some of the heights, and lets go of them once it is lifted. So go round twice.
    for (int pass = 0; pass < 2; ++pass) {
        const Bonds bonds = find_bonds(links, fit);
        const std::size_t first = tries.size();
        tries.resize(first + chains);
        parallel_for(
            chains, [&](std::size_t chain) { tries[first + chain] = lift_by_chain(links, fit, bonds, first + chain); });
        std::ranges::sort(tries, {}, &Lifted::cost);
        fit = tries.front().fit;
    }
    refine_jointly(links, fit);
    if (level.cost - tries.front().cost < kChanceGain * static_cast<double>(fit.seats.size())) {
        // The room is flat as far as can be told, and the lifted fit says how far that is.
        for (std::size_t node = 0; node < fit.seats.size(); ++node) {
            level.fit.seats[node].position_sigma_m = fit.seats[node].position_sigma_m;
        }
        fit = std::move(level.fit);
    } else if (height_spread_m(fit) < 2 * kNearPlaneM) {
        add_spread(tries, fit);
    } else {
        // Heights this large show by themselves, and need no plane to hold them.
        for (Seat& seat : fit.seats) {
            seat.height_sigma_m = 0;
        }
        refine_jointly(links, fit);
    }
}

}  // namespace tutti
