#include <random>

#include <gtest/gtest.h>

#include "common/air/microphone.h"
#include "common/air/sync_meter.h"
#include "common/base/files.h"

namespace tutti::air {
namespace {

/// Two seconds of noise that repeats nowhere, and has little above 10 kHz.
std::vector<float> noise() {
    std::mt19937 random(1);
    std::vector<float> white(32000);
    for (float& sample : white) {
        sample = std::normal_distribution(0.0F, 0.1F)(random);
    }
    return SincKernel::between(16000, 48000).read_padded(white, 0, 1.0 / 3, 96000);
}

TEST(Microphone, HearsAClickAfterLatencyAndFlightAndWeakenedByDistance) {
    const ScratchFolder folder;
    const double metres_in_10_ms = sound_speed(kTemperatureC) / 100;
    SpeakerRing ring = SpeakerRing::create(folder.path(), "a",
                                           {.speaker_m = {10, 10, 10}, .output_latency_s = 0.02, .speaker_gain = -2});
    ring.write(480, std::vector<float>(100, 1));
    std::vector<float> heard(2400);
    Microphone(folder.path(), {{20, 20, 20}}, {10 + metres_in_10_ms, 10, 10}, 48000).add_to(heard, 0, 1.0 / 48000);
    const double level = -2 * 0.1 / metres_in_10_ms;
    EXPECT_NEAR(heard[1920 + 50], level, 1e-4);
    EXPECT_NEAR(heard[1919] + heard[1920], level, 1e-4);  // the step's middle lies between these two
    EXPECT_EQ(heard[1800], 0);
}

TEST(SpeakerRing, SkippedAndUnwrittenFramesAreSilent) {
    const ScratchFolder folder;
    SpeakerRing ring = SpeakerRing::create(folder.path(), "a", {});
    ring.write(0, std::vector<float>(100, 1));
    ring.write((1 << 20) + 50, std::vector<float>(10, 1));
    std::vector<float> out(40);
    EXPECT_FALSE(ring.read(1 << 20, out));
    EXPECT_FALSE(ring.read((1 << 20) + 60, out));
    EXPECT_TRUE(ring.read((1 << 20) + 20, out));
}

TEST(SyncMeter, FindsTheSpeakerThatIsLate) {
    for (const double late_s : {0.0, 37e-6, 0.12}) {
        const ScratchFolder folder;
        SpeakerRing::create(folder.path(), "a", {}).write(0, noise());
        SpeakerRing::create(folder.path(), "b", {}).write(0, noise());
        SpeakerRing::create(folder.path(), "c", {.output_latency_s = late_s}).write(0, noise());
        const Sync sync = measure_sync(folder.path(), 0.5, 1.5);
        EXPECT_NEAR(sync.worst_s.value(), late_s, 1e-6);
        EXPECT_EQ(sync.misses, 0);
    }
}

TEST(SyncMeter, CountsASilentSpeakerAndClaimsNothingOfASilentRoom) {
    const ScratchFolder folder;
    SpeakerRing::create(folder.path(), "a", {});
    EXPECT_EQ(measure_sync(folder.path(), 0.5, 1.5).worst_s, std::nullopt);
    SpeakerRing::create(folder.path(), "b", {}).write(0, noise());
    EXPECT_EQ(measure_sync(folder.path(), 0.5, 1.5).misses, 5);
}

}  // namespace
}  // namespace tutti::air
