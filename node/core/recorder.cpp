#include "node/core/recorder.h"

namespace tutti {

void Recorder::record(std::span<const float> in, const Stamp& stamp) noexcept {
    Piece piece{.first = clock_.advance(stamp, in.size())};
    report_.write({clock_.line(), clock_.epoch()});
    if (!armed() || !clock_.line()) {  // a gap does less harm than sound at the wrong time
        return;
    }
    while (!in.empty()) {
        piece.frames = std::min(in.size(), piece.samples.size());
        for (std::size_t frame = 0; frame < piece.frames; ++frame) {
            piece.samples[frame] =
                static_cast<std::int16_t>(std::lrint(std::clamp(in[frame] * 32768, -32768.0F, 32767.0F)));
        }
        if (armed_) {
            pieces_.push(piece);
        }
        if (tapped_) {
            tapped_pieces_.push(piece);
        }
        piece.first = piece.first + static_cast<std::int64_t>(piece.frames);
        in = in.subspan(piece.frames);
    }
}

}  // namespace tutti
