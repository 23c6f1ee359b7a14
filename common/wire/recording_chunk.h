#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tutti {

/// Even noise at full scale fits one frame of the wire.
inline constexpr std::size_t kChunkFrames = 16384;
inline constexpr int kLowestCardRateHz = 8000;
inline constexpr int kHighestCardRateHz = 192000;

/// At most `kChunkFrames` of a recording, as FLAC.
std::string compress_chunk(std::span<const std::int16_t> samples);

/// Empty if `flac` is no such chunk.
std::optional<std::vector<std::int16_t>> expand_chunk(std::string_view flac);

}  // namespace tutti
