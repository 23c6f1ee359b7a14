#include "compute/solve/arrival_model.h"

#include <algorithm>
#include <cmath>

#include "compute/solve/ranging.h"

namespace tutti {
namespace {

/// A clock rate that is known better than this is not worth an unknown.
constexpr double kSettledPpm = 0.5;
/// What nothing else fixes is reported with this sigma.
constexpr double kFreeSigmaM = 2;

}  // namespace

ArrivalModel::ArrivalModel(std::vector<Seat>& seats, int dimensions, double sound_speed_m_s)
    : seats_(seats), m_per_ppm_s_(1e-6 * sound_speed_m_s), unknowns_(seats.size()) {
    for (std::size_t node = 0; node < seats.size(); ++node) {
        Seat& seat = seats[node];
        if (!seat.placed) {
            continue;
        }
        Unknowns& own = unknowns_[node];
        for (int axis = 0; axis < dimensions; ++axis) {
            own.speaker[axis] = seat.speaker_held ? kHeld : add_unknown(seat.speaker_m.*kAxes[axis]);
            own.microphone[axis] =
                seat.microphone_held || seat.no_microphone ? kHeld : add_unknown(seat.microphone_m.*kAxes[axis]);
        }
        own.play = seat.beeps ? add_unknown(seat.play_start_m) : kHeld;
        own.record = seat.no_microphone ? kHeld : add_unknown(seat.record_start_m);
        own.rate = seat.rate_sigma_ppm > kSettledPpm ? add_unknown(seat.extra_ppm) : kHeld;
    }
}

int ArrivalModel::add_unknown(double& value) {
    values_.push_back(&value);
    return static_cast<int>(values_.size()) - 1;
}

std::vector<double> ArrivalModel::values() const {
    std::vector<double> result(values_.size());
    std::ranges::transform(values_, result.begin(), [](const double* value) { return *value; });
    return result;
}

double ArrivalModel::free_count() const {
    const auto rates = std::ranges::count_if(unknowns_, [](const Unknowns& own) { return own.rate != kHeld; });
    return static_cast<double>(std::ssize(values_) - rates);
}

void ArrivalModel::set_values(const std::vector<double>& values) {
    for (std::size_t unknown = 0; unknown < values.size(); ++unknown) {
        *values_[unknown] = values[unknown];
    }
}

double ArrivalModel::excess_m(const HeardLink& link, const Path& path) const {
    const Seat& from = seats_[link.from];
    const Seat& to = seats_[link.to];
    const bool assumed = link.from == link.to && !facing_known(link.to);
    const double flight_m = assumed ? to.self_distance_m : distance(from.speaker_m, to.microphone_m);
    const double drift_m = m_per_ppm_s_ * (to.extra_ppm * path.heard_s - from.extra_ppm * path.played_s);
    return path.delay_m - (from.play_start_m + flight_m - to.record_start_m + drift_m);
}

void ArrivalModel::add_arrival(const HeardLink& link, const Path& path, Trust trust, Residuals& residuals) const {
    const Unknowns& from = unknowns_[link.from];
    const Unknowns& to = unknowns_[link.to];
    const bool assumed = link.from == link.to && !facing_known(link.to);
    const Point along = assumed ? Point{} : direction(seats_[link.from].speaker_m, seats_[link.to].microphone_m);
    residuals.add(excess_m(link, path), trust,
                  {{from.speaker[0], along.x},
                   {from.speaker[1], along.y},
                   {from.speaker[2], along.z},
                   {to.microphone[0], -along.x},
                   {to.microphone[1], -along.y},
                   {to.microphone[2], -along.z},
                   {from.play, -1},
                   {to.record, 1},
                   {from.rate, m_per_ppm_s_ * path.played_s},
                   {to.rate, -m_per_ppm_s_ * path.heard_s}});
}

void ArrivalModel::add_body(std::size_t node, Residuals& residuals) const {
    const Seat& seat = seats_[node];
    const Unknowns& own = unknowns_[node];
    residuals.add(seat.extra_ppm, {seat.rate_sigma_ppm}, {{own.rate, 1}});
    if (seat.height_sigma_m > 0) {
        residuals.add(seat.speaker_m.z, {seat.height_sigma_m}, {{own.speaker[2], 1}});
    }
    if (seat.no_microphone) {
        return;
    }
    const Point body = seat.microphone_m - seat.speaker_m;
    const Point along = direction({}, body);
    const double reach_m = std::hypot(seat.self_distance_m, seat.self_sigma_m) * (own.facing_known ? 2 : 0.7);
    std::vector<Slope> lengthening;
    for (std::size_t axis = 0; axis < kAxes.size(); ++axis) {
        residuals.add(body.*kAxes[axis], {reach_m}, {{own.microphone[axis], 1}, {own.speaker[axis], -1}});
        lengthening.push_back({own.microphone[axis], along.*kAxes[axis]});
        lengthening.push_back({own.speaker[axis], -(along.*kAxes[axis])});
    }
    if (seat.height_sigma_m > 0) {
        residuals.add(body.z, {0.1 * seat.self_distance_m + 1e-3}, {{own.microphone[2], 1}, {own.speaker[2], -1}});
    }
    if (own.facing_known) {
        residuals.add(distance({}, body) - seat.self_distance_m, {std::max(seat.self_sigma_m, least_self_sigma_m_), 2},
                      lengthening);
    }
}

void ArrivalModel::set_sigmas(Residuals& residuals) {
    if (std::ranges::none_of(seats_, [](const Seat& seat) { return seat.placed && seat.speaker_held; })) {
        std::vector<PlaceUnknowns> places;
        places.reserve(seats_.size());
        for (std::size_t node = 0; node < seats_.size(); ++node) {
            places.push_back({seats_[node].speaker_m, unknowns_[node].speaker});
        }
        fix_frame(places, residuals);
    }
    std::vector<Slope> delay;
    for (const Unknowns& own : unknowns_) {
        delay.push_back({own.play, 1});
        for (const int unknown : {own.speaker[0], own.speaker[1], own.speaker[2], own.play, own.record}) {
            residuals.add(0, {kFreeSigmaM}, {{unknown, 1}});
        }
    }
    residuals.add(0, kFixed, delay);
    const std::vector<double> variances = residuals.variances();
    const auto variance = [&](int unknown) {
        return unknown == kHeld ? 0 : std::min(variances[unknown], kFreeSigmaM * kFreeSigmaM);
    };
    for (std::size_t node = 0; node < seats_.size(); ++node) {
        const auto [x, y, z] = unknowns_[node].speaker;
        seats_[node].position_sigma_m = std::sqrt(variance(x) + variance(y) + variance(z));
        seats_[node].time_sigma_m = std::sqrt(variance(unknowns_[node].play));
    }
}

}  // namespace tutti
