// A byte stream, cut into frames whole and in pieces; and each frame as a message that a peer may send.
#include <algorithm>
#include <cmath>

#include "common/wire/block_codec.h"
#include "common/wire/frame_reader.h"
#include "proto/tutti/v1/wire.pb.h"
#include "tests/fuzz/fuzzing.h"

namespace tutti {
namespace {

std::vector<std::string> frames_in(std::string_view stream, std::size_t piece) {
    FrameReader reader;
    std::vector<std::string> frames;
    may_refuse([&] {
        for (std::size_t at = 0; at < stream.size(); at += piece) {
            reader.feed(stream.substr(at, piece));
            while (const auto frame = reader.next(4096)) {
                frames.emplace_back(*frame);
            }
        }
    });
    return frames;
}

}  // namespace
}  // namespace tutti

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace tutti;
    const std::string_view stream = as_text(data, size);
    const std::vector<std::string> frames = frames_in(stream, size + 1);
    must_hold(frames == frames_in(stream, 1 + size % 7));
    std::string again;
    BlockDecoder decoder;
    for (const std::string& frame : frames) {
        append_frame(again, frame);
        if (v1::Message message; message.ParseFromString(frame) && message.has_audio_block()) {
            Block samples{};
            must_hold(!decoder.decode(message.audio_block(), samples) ||
                      std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); }));
        }
    }
    must_hold(stream.starts_with(again));
    return 0;
}
