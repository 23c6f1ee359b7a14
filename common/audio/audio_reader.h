#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

struct sf_private_tag;

namespace tutti {

/// Streams any file that libsndfile opens. Full scale is 1, and a sample that is not finite reads as 0.
class AudioReader {
public:
    /// Throws `unreadable_file`.
    explicit AudioReader(const std::filesystem::path& path);

    [[nodiscard]] int rate_hz() const { return rate_hz_; }
    [[nodiscard]] int channels() const { return channels_; }
    /// What the header claims. A damaged file ends sooner.
    [[nodiscard]] std::int64_t frames() const { return frames_; }
    /// Empty if the file has none.
    [[nodiscard]] std::string comment() const;

    /// Fills `samples` with interleaved frames and returns their number, which falls short only at the end.
    std::size_t read(std::span<float> samples);
    /// The same for the mean of all channels.
    std::size_t read_mono(std::span<float> samples);
    /// False if the file cannot go there.
    bool seek(std::int64_t frame);
    /// Once `read` has come to the end: how that falls short of the header, in words that follow the file's name.
    [[nodiscard]] std::optional<std::string> damage() const;

private:
    [[nodiscard]] std::int64_t promised_frames() const;

    std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
    int rate_hz_ = 0;
    int channels_ = 0;
    std::int64_t frames_ = 0;
    std::int64_t position_ = 0;
    std::optional<std::int64_t> slack_frames_;  ///< How far the header may be off. Empty if it gives no length.
    std::vector<float> interleaved_;
};

}  // namespace tutti
