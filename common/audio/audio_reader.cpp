#include "common/audio/audio_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include <sndfile.h>
#include <unistd.h>

#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/text.h"

namespace tutti {

AudioReader::AudioReader(const std::filesystem::path& path) : file_(nullptr, sf_close) {
    if (::access(path.c_str(), R_OK) != 0) {
        throw Error("unreadable_file", "Cannot read {}: {}. Check the path and its permissions.", path.string(),
                    system_cause());
    }
    SF_INFO info{};
    file_.reset(sf_open(path.c_str(), SFM_READ, &info));
    if (!file_) {
        throw Error("unreadable_file", "Cannot read {} as sound: {} {}", path.string(), sf_strerror(nullptr),
                    is_fifo(path) ? "A pipe must carry WAV or AU." : "Give a WAV, FLAC, AIFF, Ogg or MP3 file.");
    }
    rate_hz_ = info.samplerate;
    channels_ = info.channels;
    frames_ = info.frames;
    // A pipe claims any length, a FLAC file that gives none the largest, and a lossy file an estimate.
    constexpr std::int64_t kUnknownFrames = std::int64_t{1} << 40;
    if (std::error_code ignored; is_regular_file(path, ignored) && frames_ < kUnknownFrames) {
        const int type = info.format & SF_FORMAT_TYPEMASK;
        slack_frames_ = type == SF_FORMAT_MPEG || type == SF_FORMAT_OGG ? rate_hz_ / 10 : 0;
    }
}

std::optional<std::string> AudioReader::damage() const {
    const std::int64_t promised = promised_frames();
    if (!slack_frames_ || position_ + *slack_frames_ >= promised) {
        return std::nullopt;
    }
    return fmt::format("is damaged or cut short, which leaves the first {:.2f} s of {:.2f} s",
                       static_cast<double>(position_) / rate_hz_, static_cast<double>(promised) / rate_hz_);
}

// Of a WAV or AIFF file that was cut, the library counts what is left, and only its log tells of the rest.
// A header that was written to a pipe promises about 2 or 4 GiB.
std::int64_t AudioReader::promised_frames() const {
    constexpr double kOpenEndBytes = 0x7e000000;
    std::array<char, 4096> log{};
    sf_command(file_.get(), SFC_GET_LOG_INFO, log.data(), log.size());
    for (const std::string_view line : split(log.data(), '\n')) {
        const std::vector<std::string_view> words = split(trimmed(line), ' ');  // data : 9600 (should be 4000)
        if (words.size() == 6 && (words[0] == "data" || words[0] == "SSND") && words[3] == "(should") {
            const double promised_bytes = parse_number(words[2]).value_or(0);
            const double bytes = parse_number(words[5].substr(0, words[5].find(')'))).value_or(0);
            if (bytes > 0 && bytes < promised_bytes && promised_bytes < kOpenEndBytes) {
                return std::llround(static_cast<double>(frames_) * promised_bytes / bytes);
            }
        }
    }
    return frames_;
}

std::string AudioReader::comment() const {
    const char* text = sf_get_string(file_.get(), SF_STR_COMMENT);
    return text != nullptr ? text : "";
}

std::size_t AudioReader::read(std::span<float> samples) {
    const sf_count_t count = sf_readf_float(file_.get(), samples.data(), std::ssize(samples) / channels_);
    const std::size_t size = count * channels_;
#pragma omp simd
    for (std::size_t at = 0; at < size; ++at) {
        samples[at] = std::abs(samples[at]) <= std::numeric_limits<float>::max() ? samples[at] : 0;
    }
    position_ += count;
    return count;
}

std::size_t AudioReader::read_mono(std::span<float> samples) {
    if (channels_ == 1) {
        return read(samples);
    }
    constexpr std::size_t kPieceFrames = 1024;
    std::size_t done = 0;
    while (done < samples.size()) {
        interleaved_.resize(std::min(kPieceFrames, samples.size() - done) * channels_);
        const std::size_t count = read(interleaved_);
        if (count == 0) {
            break;
        }
        for (std::size_t frame = 0; frame < count; ++frame) {
            const float* first = &interleaved_[frame * channels_];
            samples[done++] = static_cast<float>(std::accumulate(first, first + channels_, 0.0) / channels_);
        }
    }
    return done;
}

bool AudioReader::seek(std::int64_t frame) {
    const bool arrived = sf_seek(file_.get(), frame, SEEK_SET) == frame;
    position_ = arrived ? frame : position_;
    return arrived;
}

}  // namespace tutti
