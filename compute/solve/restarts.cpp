#include "compute/solve/restarts.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "common/base/parallel.h"
#include "common/base/statistics.h"
#include "compute/solve/scaling.h"

namespace tutti {
namespace {

constexpr int kFewestNodes = 6;
constexpr int kMostNodes = 24;
constexpr std::size_t kDirections = 6;
/// Costs are like χ².
constexpr double kLateCost = 12;
constexpr double kEarlyCost = 36;
constexpr double kRivalCost = 8;

/// Laptops mostly face one way, so each guess turns them all alike. Later guesses also shake their places.
void guess_facings(std::size_t guess, Fit& fit) {
    const double angle = 2 * std::numbers::pi * static_cast<double>(guess) / kDirections;
    std::mt19937 random(guess);
    std::normal_distribution<> shake_m(0, guess <= kDirections ? 0.001 : 0.1);
    for (Seat& seat : fit.seats) {
        if (!seat.speaker_held && !seat.no_microphone) {
            const Point half = 0.5 * seat.self_distance_m * Point{std::cos(angle), std::sin(angle), 0};
            const Point middle =
                0.5 * (seat.speaker_m + seat.microphone_m) + Point{shake_m(random), shake_m(random), 0};
            seat.speaker_m = middle - half;
            seat.microphone_m = middle + half;
        }
    }
}

/// Every fit is judged by the sigmas of the finest, so that none gains by being vague.
double cost_of(const Links& links, const Fit& fit, const Fit& finest) {
    double cost = 0;
    for (const HeardLink& link : links.all()) {
        if (const std::size_t index = links.index_of(link); fit.joins_placed(link)) {
            const double excess_m = fit.links[index].excess_m;
            const bool early = excess_m < 0 && link.first_path().beeps > 1;
            cost += std::min(square(excess_m / finest.links[index].sigma_m), early ? kEarlyCost : kLateCost);
        }
    }
    for (const Seat& seat : fit.seats) {
        if (seat.placed && !seat.no_microphone) {
            const double stretch_m = distance(seat.speaker_m, seat.microphone_m) - seat.self_distance_m;
            cost += std::min(square(stretch_m / seat.self_sigma_m), kLateCost);
        }
    }
    return cost;
}

std::vector<Point> speakers_of(const Fit& fit) {
    std::vector<Point> places;
    for (const Seat& seat : fit.seats) {
        if (seat.placed) {
            places.push_back(seat.speaker_m);
        }
    }
    return places;
}

}  // namespace

std::vector<double> displacements_m(const Fit& fit, const Fit& other) {
    const std::vector<double> placed_m = displacements_m(speakers_of(fit), speakers_of(other));
    std::vector<double> result;
    auto next = placed_m.begin();
    std::ranges::transform(fit.seats, std::back_inserter(result),
                           [&](const Seat& seat) { return seat.placed ? *next++ : 0; });
    return result;
}

void fit_with_restarts(const Links& links, Fit& fit) {
    const auto count = std::ranges::count(fit.seats, true, &Seat::placed);
    // Nodes with no microphone add work, but leave the listeners' facings nearly as open as they were.
    const auto listeners =
        std::ranges::count_if(fit.seats, [](const Seat& seat) { return seat.placed && !seat.no_microphone; });
    const bool many = listeners > kMostNodes || count > 2 * kMostNodes;
    const std::size_t guesses = count > kMostNodes / 2 ? kDirections : 3 * kDirections;
    std::vector<Fit> fits(count < kFewestNodes || many ? 1 : 1 + guesses, fit);
    parallel_for(fits.size(), [&](std::size_t guess) {
        if (guess > 0) {
            guess_facings(guess, fits[guess]);
            tie_starts(links, fits[guess]);
        }
        fit_jointly(links, fits[guess], guess > 0 ? Facing::kGuessed : Facing::kUnknown);
    });
    const Fit& finest = *std::ranges::min_element(fits, {}, &Fit::scatter_m);
    std::vector<double> costs;
    std::ranges::transform(fits, std::back_inserter(costs),
                           [&](const Fit& one) { return cost_of(links, one, finest); });
    const auto best = std::ranges::min_element(costs);
    fit = fits[best - costs.begin()];
    for (std::size_t guess = 0; guess < fits.size(); ++guess) {
        if (costs[guess] < *best + kRivalCost) {
            const std::vector<double> apart_m = displacements_m(fit, fits[guess]);
            for (std::size_t node = 0; node < apart_m.size(); ++node) {
                Seat& seat = fit.seats[node];
                seat.doubt_m =
                    apart_m[node] > 2 * seat.position_sigma_m ? std::max(seat.doubt_m, apart_m[node]) : seat.doubt_m;
            }
        }
    }
}

}  // namespace tutti
