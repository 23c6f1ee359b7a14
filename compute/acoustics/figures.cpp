#include "compute/acoustics/figures.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "compute/acoustics/decay.h"

namespace tutti::acoustics {
namespace {

/// The range that each figure needs.
constexpr double kForEarlyDb = 20;
constexpr double kForT20Db = 35;
constexpr double kForT30Db = 45;

std::optional<double> clarity_db(const Decay& decay, double time_s) {
    const double late = decay.share_after(time_s);
    return late > 1e-15 && late < 1 ? std::optional(10 * std::log10((1 - late) / late)) : std::nullopt;
}

std::string reason_for(const Figures& figures, double range_db) {
    if (range_db < kForT30Db) {
        const char* needs = range_db < kForEarlyDb ? "every figure needs 20"
                            : range_db < kForT20Db ? "T20 needs 35 and T30 45"
                                                   : "T30 needs 45";
        return fmt::format("The decay is too short: it spans {:.0f} dB before the noise or the file's end, and {}.",
                           std::floor(range_db), needs);
    }
    const bool whole = figures.edt_s && figures.t20_s && figures.t30_s && figures.c50_db && figures.c80_db;
    return whole ? "" : "The response has too little after its direct sound to lay a line along.";
}

/// A band's filter rings for about 6 / bandwidth by itself, which would pass for the room in a dry response.
void distrust_ringing(Figures& figures, const Band& band) {
    const double shortest_s = 8 / (band.to_hz - band.from_hz);
    for (std::optional<double>* time_s : {&figures.t20_s, &figures.t30_s}) {
        if (time_s->value_or(shortest_s) < shortest_s) {
            time_s->reset();
            figures.reason = "The decay is too short: it is hardly slower than the band's own filter rings.";
        }
    }
}

Figures figures_of(std::span<const double> power, int rate_hz, double hz, bool published) {
    Figures figures{.hz = hz};
    Decay cut(power, rate_hz);
    if (!cut.cut_off_noise()) {
        figures.reason = "There is no decay, only steady noise or too short a sound.";
        return figures;
    }
    figures.range_db = cut.range_db();
    const Decay decay = published ? Decay(power, rate_hz) : std::move(cut);
    const double range_db = published ? kForT30Db : *figures.range_db;
    if (range_db >= kForEarlyDb) {
        figures.edt_s = decay.time_s(0, -10);
        figures.c50_db = clarity_db(decay, 0.05);
        figures.c80_db = clarity_db(decay, 0.08);
        figures.d50 = 1 - decay.share_after(0.05);
    }
    figures.t20_s = range_db >= kForT20Db ? decay.time_s(-5, -25) : std::nullopt;
    figures.t30_s = range_db >= kForT30Db ? decay.time_s(-5, -35) : std::nullopt;
    figures.reason = reason_for(figures, range_db);
    for (int step = 0; step * kCurveStepS < decay.end_s(); ++step) {
        figures.curve_db.push_back(
            static_cast<float>(10 * std::log10(std::max(decay.share_after(step * kCurveStepS), 1e-30))));
    }
    return figures;
}

}  // namespace

Analysis analyse(std::span<const float> response, int rate_hz, const Options& options) {
    while (!response.empty() && response.back() == 0) {  // padding would pass for a noise floor that is not there
        response = response.first(response.size() - 1);
    }
    Analysis analysis;
    if (response.empty()) {
        analysis.broadband.reason = "The response is silent.";
        for (const Band& band : bands_below(rate_hz, options.width)) {
            analysis.bands.push_back({.hz = band.hz, .reason = analysis.broadband.reason});
        }
        return analysis;
    }
    const std::vector<double> power = broadband_power(response, rate_hz);
    const double threshold = std::ranges::max(power) / 100;
    const auto onset = std::ranges::find_if(power, [=](double value) { return value >= threshold; }) - power.begin();
    analysis.onset_s = static_cast<double>(onset) / rate_hz;
    analysis.broadband = figures_of(std::span(power).subspan(onset), rate_hz, 0, options.published);
    for (const Band& band : bands_below(rate_hz, options.width)) {
        const std::vector<double> within = band_power(response, rate_hz, band);
        analysis.bands.push_back(figures_of(std::span(within).subspan(onset), rate_hz, band.hz, options.published));
        distrust_ringing(analysis.bands.back(), band);
    }
    return analysis;
}

std::optional<double> speech_clarity_db(const Analysis& octaves) {
    double sum_db = 0;
    int count = 0;
    for (const Figures& band : octaves.bands) {
        if (band.c50_db && (band.hz == 500 || band.hz == 1000 || band.hz == 2000)) {
            sum_db += *band.c50_db;
            ++count;
        }
    }
    return count == 3 ? std::optional(sum_db / 3) : std::nullopt;
}

}  // namespace tutti::acoustics
