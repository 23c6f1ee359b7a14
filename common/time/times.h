#pragma once

#include <chrono>
#include <cmath>
#include <compare>
#include <cstdint>

/// The three kinds of time. They are types apart, so that only a fit turns one into another.
namespace tutti {

using Duration = std::chrono::nanoseconds;
using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;

/// One machine's clock, which nothing steps or slews.
using HostTime = std::chrono::time_point<struct HostTimeTag, Duration>;

/// The relay's host clock from a random origin. It means something only with its timeline's id.
using RoomTime = std::chrono::time_point<struct RoomTimeTag, Duration>;

/// A place in the count of frames of one direction of one sound card.
struct DeviceFrame {
    std::int64_t count = 0;

    friend DeviceFrame operator+(DeviceFrame frame, std::int64_t frames) { return {frame.count + frames}; }
    friend std::int64_t operator-(DeviceFrame a, DeviceFrame b) { return a.count - b.count; }
    friend auto operator<=>(DeviceFrame, DeviceFrame) = default;
};

inline double seconds(Duration duration) {
    return static_cast<double>(duration.count()) * 1e-9;
}

inline Duration from_seconds(double value_s) {
    return Duration(std::llround(value_s * 1e9));
}

/// Room time as a straight line in host time.
struct ClockLine {
    HostTime host;
    RoomTime room;
    double drift = 0;    ///< Room seconds per host second, less 1.
    double error_s = 0;  ///< One standard deviation, near `host`.

    [[nodiscard]] RoomTime room_time(HostTime at) const {
        return room + (at - host) + from_seconds(drift * seconds(at - host));
    }
    [[nodiscard]] HostTime host_time(RoomTime at) const {
        return host + (at - room) - from_seconds(drift / (1 + drift) * seconds(at - room));
    }
};

}  // namespace tutti
