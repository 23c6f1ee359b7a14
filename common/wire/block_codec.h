#pragma once

#include <memory>

#include "common/wire/audio_block.h"

struct OpusEncoder;
struct OpusDecoder;

namespace tutti {

/// What one source takes on the way to one node, with the headers of TLS, TCP and IP. Lossless is at most this.
inline constexpr double kLosslessBitsPerS = 1.2e6;
inline constexpr double kOpusBitsPerS = 0.1e6;

/// Encodes one source's blocks, in order.
class BlockEncoder {
public:
    explicit BlockEncoder(bool opus);
    void encode(const Block& samples, v1::AudioBlock& message);

private:
    std::shared_ptr<OpusEncoder> opus_;
};

/// Decodes one source's blocks, in order but perhaps with gaps.
class BlockDecoder {
public:
    /// False if the block cannot be decoded.
    bool decode(const v1::AudioBlock& message, Block& samples);

private:
    std::shared_ptr<OpusDecoder> opus_;
    std::int64_t last_index_ = 0;
};

}  // namespace tutti
