#pragma once

#include <vector>

#include "compute/solve/links.h"
#include "compute/solve/seat.h"

namespace tutti {

/// What the fit made of one link between placed nodes.
struct LinkFit {
    std::size_t path = 0;  ///< The one that fits, or else the first.
    double excess_m = 0;   ///< Its delay less the layout's.
    double sigma_m = 0;
    bool used = false;
};

/// A room as it is being solved.
struct Fit {
    int dimensions = 2;
    double sound_speed_m_s = 0;
    double chip_m = 0;  ///< The length of one chip in the air, which sets how sharp an arrival is.
    std::vector<Seat> seats;
    std::vector<LinkFit> links;  ///< In the order of `Links::all`.
    double scatter_m = 0;        ///< Of the arrivals about the fit, beyond what noise explains.

    [[nodiscard]] bool joins_placed(const HeardLink& link) const {
        return seats[link.from].placed && seats[link.to].placed;
    }
};

/// Sets the placed nodes' play and record starts from their places, with no starting guess.
void tie_starts(const Links& links, Fit& fit);

/// Whether the seats start with each microphone to one side of its speaker.
enum class Facing { kUnknown, kGuessed };

/// Fits the placed nodes' speakers, microphones and starts to every one-way arrival at once, from places that are
/// right to about a self distance. Chooses each link's path, and sets the seats' sigmas.
void fit_jointly(const Links& links, Fit& fit, Facing facing);

/// The same from a fit that is nearly right.
void refine_jointly(const Links& links, Fit& fit);

/// One descent, on the paths and the scatter that were chosen before. Returns a cost like χ².
double descend_jointly(const Links& links, Fit& fit);

}  // namespace tutti
