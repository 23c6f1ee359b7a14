#pragma once

#include "common/time/times.h"

namespace tutti {

/// `CLOCK_MONOTONIC_RAW`. Any thread may read it.
///
/// A simulated node gives it an offset and a rate of its own, so that sharing one machine hides no clock bug.
struct HostClock {
    Duration offset{};
    double drift = 0;

    /// What this clock shows when the machine's own shows `raw`.
    [[nodiscard]] HostTime at(Duration raw) const {
        return HostTime(raw + offset + from_seconds(drift * seconds(raw)));
    }
    [[nodiscard]] HostTime now() const { return at(raw_now()); }

    static Duration raw_now();
    /// How long the machine has been suspended since it booted.
    static Duration suspended();
};

/// Tells whether the machine has been suspended since this was made. Any thread may ask.
class SleepWatch {
public:
    [[nodiscard]] bool slept() const { return HostClock::suspended() - suspended_ > 200ms; }

private:
    Duration suspended_ = HostClock::suspended();
};

}  // namespace tutti
