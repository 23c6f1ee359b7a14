#include "common/audio/audio_reader.h"

#include <random>

#include <gmock/gmock.h>
#include <sndfile.h>

#include "common/base/files.h"

namespace tutti {
namespace {

constexpr int kRateHz = 16000;

/// Two seconds of noise in one of libsndfile's formats.
class SoundFile : public testing::TestWithParam<int> {
protected:
    SoundFile() {
        std::mt19937 random(1);
        std::vector<float> noise(2 * kRateHz);
        std::ranges::generate(noise, [&random] { return std::uniform_real_distribution(-0.3F, 0.3F)(random); });
        SF_INFO info{.samplerate = kRateHz, .channels = 1, .format = GetParam()};
        SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
        sf_writef_float(file, noise.data(), std::ssize(noise));
        sf_close(file);
    }

    static std::optional<std::string> damage_at_the_end(AudioReader& reader) {
        for (std::vector<float> piece(1000); reader.read(piece) > 0;) {
        }
        return reader.damage();
    }

    ScratchFolder folder;
    std::filesystem::path path = folder.path() / "sound";
};

TEST_P(SoundFile, HasNoDamageWhenItIsWholeAndWhenItIsReadAgain) {
    AudioReader reader(path);
    EXPECT_EQ(damage_at_the_end(reader), std::nullopt);
    ASSERT_TRUE(reader.seek(kRateHz));
    EXPECT_EQ(damage_at_the_end(reader), std::nullopt);
}

TEST_P(SoundFile, SaysHowMuchIsLeftWhenItIsCutInHalf) {
    std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
    AudioReader reader(path);
    EXPECT_THAT(damage_at_the_end(reader).value_or("whole"),
                testing::ContainsRegex("cut short.* (0\\.[789].|1\\.00) s of 2\\.00 s"));
}

INSTANTIATE_TEST_SUITE_P(WavAiffAndFlac, SoundFile,
                         testing::Values(SF_FORMAT_WAV | SF_FORMAT_PCM_16, SF_FORMAT_WAVEX | SF_FORMAT_FLOAT,
                                         SF_FORMAT_AIFF | SF_FORMAT_PCM_24, SF_FORMAT_FLAC | SF_FORMAT_PCM_16));

}  // namespace
}  // namespace tutti
