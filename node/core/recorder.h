#pragma once

#include <span>

#include "common/base/handoff.h"
#include "node/core/frame_clock.h"

namespace tutti {

/// Everything between the microphone and the network. Unless it is armed or tapped, it keeps the time and no sound.
class Recorder {
public:
    struct Piece {
        DeviceFrame first;
        std::size_t frames = 0;
        std::array<std::int16_t, 512> samples;
    };

    struct Report {
        std::optional<FrameLine> card;
        unsigned xruns = 0;
    };

    explicit Recorder(double rate_hz) : clock_(rate_hz) {}

    // Control thread.
    void arm(bool armed) { armed_ = armed; }
    /// False if nothing waits. About five seconds can wait, and what comes after that is lost.
    bool take(Piece& piece) { return pieces_.pop(piece); }
    /// The same for those who listen live, whom a round must not disturb, nor they a round.
    void tap(bool tapped) { tapped_ = tapped; }
    bool take_tapped(Piece& piece) { return tapped_pieces_.pop(piece); }
    Report report() { return report_.read(); }

    // Audio thread. These never lock, allocate, log or throw.
    /// Whether anyone takes the sound.
    [[nodiscard]] bool armed() const noexcept { return armed_ || tapped_; }
    void record(std::span<const float> in, const Stamp& stamp) noexcept;

private:
    FrameClock clock_;
    Queue<Piece, 512> pieces_;
    Queue<Piece, 128> tapped_pieces_;
    Latest<Report> report_;
    std::atomic<bool> armed_ = false;
    std::atomic<bool> tapped_ = false;
};

}  // namespace tutti
