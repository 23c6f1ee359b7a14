#pragma once

#include <cstdint>
#include <vector>

#include "common/time/times.h"

/// ITM: sound as the extrema of its octave bands. docs/itm.md has the method and the formats.
namespace tutti::itm {

/// A time or a span, in periods of a counter at 1.6 MHz.
using Ticks = std::int64_t;

inline constexpr Ticks kTicksPerS = 1'600'000;
inline constexpr Duration kTick{625};
/// This long without an extremum is silence.
inline constexpr Ticks kSilence = 65535;
/// Shorter intervals are the published wire's markers.
inline constexpr Ticks kShortestInterval = 2;
/// What fits into one published datagram.
inline constexpr std::size_t kMaxExtrema = 487;
inline constexpr float kFullValue = 127;
/// No time is further than this from 0, so that sums of times cannot overflow.
inline constexpr Ticks kMaxTick = Ticks{1} << 60;

constexpr double to_seconds(Ticks ticks) {
    return static_cast<double>(ticks) / kTicksPerS;
}

inline Ticks to_ticks(double duration_s) {
    return std::llround(duration_s * kTicksPerS);
}

struct Extremum {
    std::uint16_t interval = 0;  ///< Ticks since the one before, or since the packet's start.
    std::int8_t value = 0;       ///< In 127ths of the packet's scale.

    [[nodiscard]] double frequency_hz() const { return 0.5 * kTicksPerS / interval; }
    friend bool operator==(Extremum, Extremum) = default;
};

/// A stretch of one band: extrema, and then perhaps silence. Its end is the next one's start.
struct Packet {
    int band = 0;  ///< 0 is the lowest.
    Ticks start = 0;
    std::vector<Extremum> extrema;
    Ticks blank = 0;
    float scale = 1;

    [[nodiscard]] float amplitude(Extremum extremum) const {
        return scale / kFullValue * static_cast<float>(extremum.value);
    }
    [[nodiscard]] Ticks end() const {
        Ticks sum = start + blank;
        for (const Extremum extremum : extrema) {
            sum += extremum.interval;
        }
        return sum;
    }
    friend bool operator==(const Packet&, const Packet&) = default;
};

}  // namespace tutti::itm
