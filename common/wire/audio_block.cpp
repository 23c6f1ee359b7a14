#include "common/wire/audio_block.h"

#include <algorithm>

namespace tutti {
namespace {

constexpr std::uint32_t kMaxShift = 8;
constexpr std::int32_t kFullScale = 1 << 23;

}  // namespace

void encode_block(const Block& samples, v1::AudioBlock& message) {
    const auto [lowest, highest] = std::minmax_element(samples.begin(), samples.end());
    std::uint32_t shift = 0;  // resampling can overshoot full scale, and so can a float file
    while (shift < kMaxShift &&
           (*highest >= static_cast<float>(1U << shift) || -*lowest > static_cast<float>(1U << shift))) {
        ++shift;
    }
    const auto scale = static_cast<float>(kFullScale >> shift);
    std::array<std::uint32_t, kBlockFrames> values{};
    std::uint32_t bits_used = 0;
    for (std::size_t frame = 0; frame < samples.size(); ++frame) {
        values[frame] = std::lrint(std::clamp<float>(samples[frame] * scale, -kFullScale, kFullScale - 1));
        bits_used |= values[frame];
    }
    const unsigned width = bits_used == 0 ? 0 : (bits_used & 0xffU) == 0 ? 2 : 3;
    message.set_encoding(width == 0   ? v1::AudioBlock::SILENCE
                         : width == 2 ? v1::AudioBlock::PCM16
                                      : v1::AudioBlock::PCM24);
    message.set_shift(shift);
    std::string& data = *message.mutable_data();
    data.resize(values.size() * width);
    char* next = data.data();
    for (const std::uint32_t value : values) {
        for (unsigned byte = 3 - width; byte < 3; ++byte) {
            *next++ = static_cast<char>(value >> (8 * byte));
        }
    }
}

bool decode_block(const v1::AudioBlock& message, Block& samples) {
    if (message.encoding() == v1::AudioBlock::SILENCE) {
        samples.fill(0);
        return true;
    }
    const bool wide = message.encoding() == v1::AudioBlock::PCM24;
    const std::size_t width = wide ? 3 : 2;
    if ((!wide && message.encoding() != v1::AudioBlock::PCM16) || message.shift() > kMaxShift ||
        message.data().size() != width * kBlockFrames) {
        return false;
    }
    const float scale = 1.0F / static_cast<float>(kFullScale >> message.shift());
    const auto* bytes = reinterpret_cast<const unsigned char*>(message.data().data());
    for (float& sample : samples) {
        const int top = static_cast<signed char>(bytes[width - 1]) * 65536;
        sample = scale * static_cast<float>(top + bytes[width - 2] * 256 + (wide ? bytes[0] : 0));
        bytes += width;
    }
    return true;
}

}  // namespace tutti
