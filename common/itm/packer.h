#pragma once

#include "common/itm/bands.h"
#include "common/itm/packet.h"

namespace tutti::itm {

struct Packing {
    /// Values count in 127ths of full scale, as on the published wire, and not of each packet's largest.
    bool fixed_scale = false;
    /// The most that a packet spans. It is no less than `kSilence`.
    Ticks longest = kTicksPerS / 10;
};

/// As published: a fixed scale, and a packet waits until it is full or silence ends it.
inline constexpr Packing kPublishedPacking{.fixed_scale = true, .longest = kMaxTick};

/// Gathers one band's extrema into packets that follow each other with no gap. Each call appends those that it ends.
class Packer {
public:
    Packer(int number, const Band& band, const Packing& packing, Ticks start);

    /// Ignores an extremum that comes too soon, or that the fixed scale makes 0.
    void add(Ticks at, float amplitude, std::vector<Packet>& out);
    /// No extremum will come before `now`.
    void pass(Ticks now, std::vector<Packet>& out);
    /// Ends the open packet at its last extremum.
    void flush(std::vector<Packet>& out);

    /// Where the next packet begins.
    [[nodiscard]] Ticks start() const { return start_; }

private:
    struct Found {
        std::uint16_t interval;
        float amplitude;
    };

    void keep(Ticks at, float amplitude, std::vector<Packet>& out);
    void close(Ticks blank, std::vector<Packet>& out);

    int number_;
    Packing packing_;
    Ticks soonest_;
    Ticks half_period_;  ///< In the middle of the band.
    Ticks start_;
    Ticks last_;
    std::vector<Found> found_;
};

}  // namespace tutti::itm
