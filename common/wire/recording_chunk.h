#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tutti {

/// Over all channels. Even noise at full scale fits one frame of the wire.
inline constexpr std::size_t kChunkSamples = 16384;
inline constexpr int kLowestCardRateHz = 8000;
inline constexpr int kHighestCardRateHz = 192000;

/// A part of a recording, with a channel for each microphone.
struct Chunk {
    std::vector<std::int16_t> samples;  ///< Interleaved.
    int channels = 1;

    [[nodiscard]] std::int64_t frames() const { return std::ssize(samples) / channels; }
};

/// At most `kChunkSamples` interleaved samples, as FLAC.
std::string compress_chunk(std::span<const std::int16_t> samples, int channels = 1);

/// Empty if `flac` is no such chunk.
std::optional<Chunk> expand_chunk(std::string_view flac);

}  // namespace tutti
