#include <random>

#include "tests/compute/simulated_round.h"
#include "tests/support/errors.h"

namespace tutti {
namespace {

using testing::ElementsAre;
using BadRecordings = SimulatedRound;

air::Recipe twelve_desks(int seed) {
    return {.space = {.size_m = {9, 6, 3}, .rt60_s = 0.3}, .grid = {3, 4}, .seed = seed};
}

TEST_F(BadRecordings, EachCostsItsOwnNodeOnly) {
    render(twelve_desks(1));
    std::filesystem::remove(recording("n01"));
    write_file(recording("n03"), "");
    write_file(recording("n06"), "not sound");
    edit_recording("n08", [](std::vector<float>& samples, int /*rate_hz*/) { std::ranges::fill(samples, 0.0F); });
    edit_recording("n10", [](std::vector<float>& samples, int /*rate_hz*/) {
        std::mt19937 random(1);
        std::ranges::generate(samples, [&] { return std::normal_distribution<float>(0, 0.1F)(random); });
    });
    solve();
    expect_placed(0.01, 40e-6, {"n01", "n03", "n06", "n08", "n10"});
    EXPECT_THAT(warnings(), ElementsAre("no_recording n01", "empty_recording n03", "unreadable_recording n06",
                                        "silent_recording n08", "no_pulses n10"));
}

TEST_F(BadRecordings, OneFromAnotherRoundOrAnotherNodeGetsNoPlace) {
    const ScratchFolder other;
    render(twelve_desks(1));
    air::render_capture(air::furnish(twelve_desks(2)), capture, other.path());
    const auto overwrite = std::filesystem::copy_options::overwrite_existing;
    copy_file(recording_path(other.path(), "n02"), recording("n02"), overwrite);
    copy_file(recording("n06"), recording("n07"), overwrite);
    solve();
    expect_placed(0.005, 20e-6, {"n02", "n07"});
    EXPECT_THAT(warnings(), ElementsAre("inconsistent n02", "inconsistent n07"));
}

TEST_F(BadRecordings, ATruncatedOneIsUsedAsFarAsItGoes) {
    render(twelve_desks(1));
    resize_file(recording("n04"), file_size(recording("n04")) * 6 / 10);
    resize_file(recording("n09"), 2000);
    solve();
    expect_placed(0.005, 20e-6, {"n09"});
    EXPECT_THAT(warnings(), ElementsAre("truncated_recording n04", "truncated_recording n09"));
}

TEST_F(BadRecordings, HolesOfDigitalSilenceAndAHiddenOwnPulseAreSurvived) {
    render(twelve_desks(1));
    const auto silence = [&](std::size_t node, double from_s, double length_s) {
        edit_recording(room.laptops[node].id, [&](std::vector<float>& samples, int rate_hz) {
            const auto first = std::lround((from_s - room.laptops[node].record_start_s) * rate_hz);
            std::fill_n(samples.begin() + first, std::lround(length_s * rate_hz), 0.0F);
        });
    };
    silence(0, 1, 1.5);
    for (const Beep& beep : capture.beeps) {
        silence(2, beep.start_s + 0.1, 0.03);
        if (beep.node == 5) {
            silence(5, beep.start_s + room.laptops[5].play_start_s - 0.01, 0.3);
        }
    }
    solve();
    expect_placed(0.005, 20e-6);
    EXPECT_LT(*score.gain_db.max, 1);
}

TEST_F(BadRecordings, AMutedSpeakerIsNamedAndHasNoMargin) {
    air::Room muted = air::furnish(small_class());
    muted.laptops[3].speaker_gain_db = -100;
    render(muted);
    solve();
    expect_placed(0.005, 40e-6, {"n04"});
    EXPECT_THAT(warnings(), ElementsAre("not_heard n04"));
    EXPECT_EQ(layout.nodes[3].pulse_margin_db, std::nullopt);
}

TEST_F(BadRecordings, WithNoneAtAllThereIsStillALayout) {
    write_manifest(folder.path(), plan_round({"a", "b"}, {}));
    layout = solve_capture(folder.path(), {.dimensions = 3});
    EXPECT_EQ(layout.placed_count(), 0);
    EXPECT_THAT(warnings(), ElementsAre("no_recording a", "no_recording b"));
    EXPECT_THAT(error_of([&] { solve_capture(folder.path(), {.dimensions = 4}); }), testing::StartsWith("usage"));
}

}  // namespace
}  // namespace tutti
