#pragma once

#include "compute/solve/joint_fit.h"

namespace tutti {

/// Fits a small room jointly from several guesses of which way its laptops face, and keeps the best. With few links to
/// each node, one descent may settle on an echo by moving a microphone. Rivals to the best become doubts.
void fit_with_restarts(const Links& links, Fit& fit);

/// The distance of each node from its place in another fit of the same nodes, once the two are laid on each other.
std::vector<double> displacements_m(const Fit& fit, const Fit& other);

}  // namespace tutti
