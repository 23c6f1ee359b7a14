#include "common/capture/pulse.h"

#include <set>

#include <gmock/gmock.h>

#include "tests/support/errors.h"

namespace tutti {
namespace {

using testing::HasSubstr;

int correlation(const std::vector<std::int8_t>& a, const std::vector<std::int8_t>& b, std::size_t shift) {
    int sum = 0;
    for (std::size_t chip = 0; chip < a.size(); ++chip) {
        sum += a[chip] * b[(chip + shift) % b.size()];
    }
    return sum;
}

TEST(Code, AMaximalLengthSequenceCorrelatesToMinusOneOffItsPeak) {
    for (int chips = kMinChips; chips <= kMaxChips; chips = 2 * chips + 1) {
        const auto code = make_code(CodeFamily::kMaximalLength, chips, 1);
        for (const int shift : {1, 2, 7, chips / 3, chips - 1}) {
            EXPECT_EQ(correlation(code, code, shift), -1) << chips;
        }
    }
}

TEST(Code, ThereAreAsManySequencesAsPrimitivePolynomials) {
    EXPECT_EQ(code_count(CodeFamily::kMaximalLength, 31), 6);
    EXPECT_EQ(code_count(CodeFamily::kMaximalLength, 1023), 60);
}

TEST(Code, GoldCodesCrossCorrelateWithinGoldsBound) {
    for (const auto& [chips, bound] : {std::pair{255, 33}, {1023, 65}, {2047, 65}, {4095, 129}}) {
        const auto first = make_code(CodeFamily::kGold, chips, 0);
        const auto second = make_code(CodeFamily::kGold, chips, 5);
        std::set<int> sizes;
        for (int shift = 0; shift < chips; ++shift) {
            sizes.insert(std::abs(correlation(first, second, shift)));
        }
        EXPECT_LE(*sizes.rbegin(), bound) << chips;
    }
}

TEST(Pulse, IsItsCodeOnASineAtItsLevel) {
    const Pulse pulse{.carrier_hz = 12000, .chip_rate_hz = 6000, .chips = 63, .code = 3, .level_db = -20};
    const auto code = make_code(CodeFamily::kGold, 63, 3);
    const std::vector<float> samples = synthesise(pulse);
    ASSERT_EQ(samples.size(), 63 * 8);
    for (std::size_t chip = 0; chip < 63; ++chip) {
        EXPECT_NEAR(samples[8 * chip + 1], 0.1 * code[chip], 1e-6);
        EXPECT_NEAR(samples[8 * chip + 2], 0, 1e-6);
    }
}

// Stored captures name their codes only by number.
TEST(Pulse, TheCodesOfFormatVersionOneNeverChange) {
    std::string chips;
    for (const std::int8_t chip : make_code(CodeFamily::kMaximalLength, 31, 0)) {
        chips += chip < 0 ? '1' : '0';
    }
    // x⁵ + x² + 1: each bit is the sum of those three and five before it.
    EXPECT_EQ(chips, "1001011001111100011011101010000");
}

TEST(Pulse, NamesTheParameterThatCannotWork) {
    EXPECT_THAT(error_of([] { check_pulse({.chips = 1000}); }), HasSubstr("1000 chips"));
    EXPECT_THAT(error_of([] { check_pulse({.carrier_hz = 1000}); }), HasSubstr("chip rate"));
    EXPECT_THAT(error_of([] { check_pulse({.level_db = 3}); }), HasSubstr("level"));
    EXPECT_THAT(error_of([] { check_pulse({.chip_rate_hz = 100}); }), HasSubstr("longer than"));
}

}  // namespace
}  // namespace tutti
