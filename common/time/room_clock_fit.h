#pragma once

#include <optional>
#include <vector>

#include "common/time/lower_envelope.h"
#include "common/time/times.h"

namespace tutti {

struct PingSample {
    HostTime sent;
    RoomTime answered;
    HostTime received;
};

/// Fits room time to host time from pings.
///
/// A packet can be late but never early. So the fit takes the lower envelope of each direction's delays, and the line
/// midway between the two. It looks further back on a jittery network than on a calm one, as far as pays against
/// the wander of the clocks.
class RoomClockFit {
public:
    /// True if the line changed.
    bool add(const PingSample& ping);

    /// Empty until a few pings have come, and again after either clock has jumped.
    [[nodiscard]] const std::optional<ClockLine>& line() const { return line_; }
    /// By how much the slowest round trips of the last minutes were longer than the quickest.
    [[nodiscard]] double jitter_s() const { return jitter_s_; }

private:
    /// One direction's quickest packet of each short stretch of time. x is host time and y the apparent delay.
    struct Direction {
        std::vector<Sample> quickest;
        Line envelope;

        void add(Sample sample, bool opens_stretch);
        /// Returns the typical height of the samples above the new envelope.
        double fit(double from_s);
    };

    [[nodiscard]] bool contradicts(const PingSample& ping) const;
    void fit(double now_s);

    HostTime host_origin_;
    RoomTime room_origin_;
    Direction up_;
    Direction down_;
    std::size_t pings_ = 0;
    double stretch_end_s_ = 0;
    double window_s_ = 0;
    double jitter_s_ = 0;
    std::optional<ClockLine> line_;
};

}  // namespace tutti
