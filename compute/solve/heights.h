#pragma once

#include "compute/solve/joint_fit.h"

namespace tutti {

/// Lifts the nodes of a flat fit out of their plane, by the few centimetres that a raked hall's seats differ from one.
///
/// A height h adds only h²/2d to a distance d, so each node could be above or below, and descent sticks at its first
/// guess. This anneals the heights several times over, descends from each, and keeps the best.
void lift_heights(const Links& links, Fit& fit);

}  // namespace tutti
