#pragma once

#include <span>
#include <vector>

#include "common/itm/bands.h"

namespace tutti::itm {

/// One band of a bank that adds up to its input: the difference of two windowed sincs, with the delay removed.
///
/// It works the band out only at 8 to 16 times its upper edge, below or above the input's rate. A low band's long
/// filter is thus used seldom, and every band costs about the same.
class BandFilter {
public:
    /// The band must begin below half of the rate.
    BandFilter(const Band& band, int rate_hz);

    /// Output n is the band at input frame n · step().
    [[nodiscard]] double step() const { return static_cast<double>(stride_) / static_cast<double>(phases_); }
    /// How many frames of later input an output waits for.
    [[nodiscard]] std::size_t reach() const { return reach_; }

    /// Appends every output that has become known. They do not depend on how the input is cut up.
    void push(std::span<const float> samples, std::vector<float>& out);

private:
    std::size_t stride_ = 1;
    std::size_t phases_ = 1;
    std::size_t reach_ = 0;
    std::size_t taps_ = 0;
    std::vector<float> weights_;  ///< A row of taps for each phase.
    std::vector<float> history_;
    std::size_t used_ = 0;  ///< Where in `history_` the next output's window begins.
};

}  // namespace tutti::itm
