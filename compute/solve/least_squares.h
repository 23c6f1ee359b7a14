#pragma once

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <limits>
#include <span>
#include <vector>

namespace tutti {

/// The index of a quantity that is held still.
inline constexpr int kHeld = -1;

/// How fast a residual grows with one unknown.
struct Slope {
    int unknown = kHeld;
    double value = 0;
};

/// How far a residual is trusted.
struct Trust {
    double sigma = 1;
    /// In sigmas. Beyond it a residual pulls less and less (Cauchy's loss).
    double knee = std::numeric_limits<double>::infinity();
};

/// Sums the normal equations from each residual's few slopes, so that no Jacobian is ever stored.
class Residuals {
public:
    explicit Residuals(std::size_t unknowns) : normal_(unknowns * unknowns), gradient_(unknowns) {}

    void add(double residual, Trust trust, std::span<const Slope> slopes);
    void add(double residual, Trust trust, std::initializer_list<Slope> slopes) {
        add(residual, trust, std::span(slopes.begin(), slopes.size()));
    }

    [[nodiscard]] double cost() const { return cost_; }
    /// The Levenberg-Marquardt step.
    [[nodiscard]] std::vector<double> step(double damping) const;
    /// Of each unknown. The residuals must leave nothing free.
    [[nodiscard]] std::vector<double> variances() const;

private:
    std::vector<double> normal_;
    std::vector<double> gradient_;
    double cost_ = 0;
};

/// Adds all the residuals that these values of the unknowns leave.
using Problem = std::function<void(const std::vector<double>& values, Residuals& residuals)>;

/// Moves `values` downhill until the cost stops falling, and returns it. What no residual fixes stays where it was.
double minimise(std::vector<double>& values, const Problem& problem, int max_steps);

/// The eigenvectors of a symmetric matrix with the `count` largest eigenvalues, largest first.
struct Eigenpair {
    double value = 0;
    std::vector<double> vector;
};
std::vector<Eigenpair> largest_eigenpairs(const std::vector<double>& matrix, std::size_t size, std::size_t count);

}  // namespace tutti
