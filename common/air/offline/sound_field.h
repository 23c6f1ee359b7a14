#pragma once

#include <optional>
#include <vector>

#include "common/air/offline/room.h"
#include "common/air/reflections.h"
#include "common/capture/capture.h"
#include "common/dsp/fft.h"
#include "common/dsp/sinc_kernel.h"

namespace tutti::air {

/// The sound of one round in a room: the direct sound and six reflections at their exact times, then a diffuse tail,
/// and noise. A pressure of 1 is the peak of a full-scale signal at 1 m.
class SoundField {
public:
    /// Keeps a reference to `room`, which has a laptop for each node of `capture`, in the same order.
    SoundField(const Room& room, const Capture& capture);

    /// The pressure at a laptop's microphone at `kPlayRateHz`, from its `record_start_s` until the round has died
    /// away. Any thread may ask.
    [[nodiscard]] std::vector<float> pressure_at(std::size_t listener) const;

private:
    /// One pulse or bang, as it left its place.
    struct Emission {
        std::optional<std::size_t> laptop;
        Point place_m;
        double start_s = 0;
        ComplexBuffer spectrum;
    };

    void emit(Emission emission, std::span<const float> samples);
    void emit_bang(std::size_t index, double round_s);
    /// Writes the response to `paths`, in which the first arrives at `first_frame`.
    void fill_response(const std::vector<Path>& paths, double first_frame, RealBuffer& response) const;

    const Room& room_;
    Walls walls_;
    double frames_per_m_;
    double end_s_ = 0;
    RealFft fft_;
    SincKernel between_frames_;
    std::vector<Emission> emissions_;
};

}  // namespace tutti::air
