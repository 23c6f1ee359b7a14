#pragma once

#include <array>
#include <span>
#include <vector>

#include "compute/solve/least_squares.h"
#include "compute/solve/links.h"
#include "compute/solve/seat.h"

namespace tutti {

/// The delay that the seats give each link, and how it changes with each of their unknowns:
///
///     delay = play start + |speaker − microphone| − record start
class ArrivalModel {
public:
    /// The seats must outlive it.
    ArrivalModel(std::vector<Seat>& seats, int dimensions, double sound_speed_m_s);

    [[nodiscard]] std::vector<double> values() const;
    /// The unknowns that only arrivals can fix: all but the clock rates.
    [[nodiscard]] double free_count() const;
    /// Writes into the seats.
    void set_values(const std::vector<double>& values);

    /// The path's delay less the model's.
    [[nodiscard]] double excess_m(const HeardLink& link, const Path& path) const;
    void add_arrival(const HeardLink& link, const Path& path, Trust trust, Residuals& residuals) const;

    /// Holds a node's speaker and microphone apart. Until the arrivals show which way the node faces, they are only
    /// kept near each other, and its own pulse is taken to have travelled the self distance.
    void add_body(std::size_t node, Residuals& residuals) const;
    void set_least_self_sigma(double sigma_m) { least_self_sigma_m_ = sigma_m; }
    void set_facing_known(std::size_t node, bool known) { unknowns_[node].facing_known = known; }
    [[nodiscard]] bool facing_known(std::size_t node) const { return unknowns_[node].facing_known; }

    /// Takes out the shift, turn and time that no arrival can show, and then sets each seat's sigmas.
    void set_sigmas(Residuals& residuals);

private:
    struct Unknowns {
        std::array<int, 3> speaker{kHeld, kHeld, kHeld};
        std::array<int, 3> microphone{kHeld, kHeld, kHeld};
        int play = kHeld;
        int record = kHeld;
        int rate = kHeld;
        bool facing_known = false;
    };

    int add_unknown(double& value);

    std::vector<Seat>& seats_;
    double m_per_ppm_s_;
    double least_self_sigma_m_ = 0;
    std::vector<Unknowns> unknowns_;
    std::vector<double*> values_;
};

}  // namespace tutti
