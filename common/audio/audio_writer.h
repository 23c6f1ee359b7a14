#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

struct sf_private_tag;

namespace tutti {

enum class SampleFormat { kPcm16, kPcm24, kFloat };

/// Streams a WAV file to disk. Throws `unwritable_file`.
class AudioWriter {
public:
    AudioWriter(std::filesystem::path path, int rate_hz, int channels, SampleFormat format);

    /// Call it before the first frame.
    void set_comment(const std::string& text);

    /// Appends interleaved frames. The integer formats clip at full scale.
    void write(std::span<const float> samples);
    void write(std::span<const std::int16_t> samples);

private:
    void check(bool succeeded) const;

    std::filesystem::path path_;
    std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
};

}  // namespace tutti
