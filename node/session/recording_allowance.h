#pragma once

#include <deque>

#include "common/time/times.h"

namespace tutti {

/// Bounds how much of the room a relay can hear through this node, whatever it asks.
class RecordingAllowance {
public:
    explicit RecordingAllowance(double seconds_per_hour) : seconds_per_hour_(seconds_per_hour) {}

    /// Counts a recording that begins now. Throws `recording_refused` if it is too long, or the hour's sum would be.
    void spend(HostTime now, double duration_s);

private:
    struct Spent {
        HostTime at;
        double duration_s;
    };

    double seconds_per_hour_;
    std::deque<Spent> spent_;
};

}  // namespace tutti
