#include "compute/detect/recording.h"

#include <algorithm>

#include "common/audio/audio_reader.h"
#include "common/base/error.h"
#include "compute/detect/peaks.h"

namespace tutti {
namespace {

constexpr double kLongestLeadS = 120;  ///< By which a recording may begin before the round.
constexpr int kLowestRateHz = 4000;
constexpr int kHighestRateHz = 768000;
/// How far apart two speakers' latencies may be, with room for the noise floor before an arrival.
constexpr double kLatencySpreadS = 0.56;
constexpr double kLongestFlightS = 0.15;
constexpr double kUsualStepS = 0.07;  ///< More than most drops, and than the drift between two beeps.
constexpr double kSureSnr = 30;
constexpr std::size_t kWitnesses = 4;

/// A range of how much later a pulse is in the recording than in its play file.
struct Delays {
    double from_s = 0;
    double to_s = 0;
};

double best_snr(const std::vector<Arrival>& arrivals) {
    return arrivals.empty() ? 0 : std::ranges::max(arrivals, {}, &Arrival::snr).snr;
}

class Search {
public:
    Search(ComplexBuffer baseband, const Capture& capture, const FilterBank& bank)
        : capture_(capture), bank_(bank), correlator_(std::move(baseband), bank) {}

    [[nodiscard]] double noise_power() const { return correlator_.noise_power(); }

    std::vector<Arrival> arrivals(std::size_t index, Delays delays) {
        const Beep& beep = capture_.beeps[index];
        const Band& band = bank_.band();
        const double floor_s = 256 / band.chip_rate_hz;
        std::vector<Arrival> best;
        double best_magnitude = 0;
        for (const ComplexBuffer& filter : bank_.filters(index)) {
            const Response& response =
                correlator_.respond(filter, beep.start_s + delays.from_s - floor_s, beep.start_s + delays.to_s);
            const std::vector<Peak> peaks = find_peaks(response, band, capture_.threshold);
            const double magnitude = peaks.empty() ? 0 : std::ranges::max(peaks, {}, &Peak::magnitude).magnitude;
            if (magnitude > best_magnitude) {
                best_magnitude = magnitude;
                best.clear();
                for (const Peak& peak : peaks) {
                    best.push_back({peak.lag / band.rate_hz + beep.pulse.duration_s() / 2,
                                    peak.magnitude * correlator_.amplitude_scale(static_cast<std::size_t>(peak.lag)),
                                    peak.snr});
                }
            }
        }
        return best;
    }

    /// Nothing says when the recording began. The node's own pulses show it, or failing that a few of the others.
    std::optional<Delays> narrow(std::size_t node, Delays possible) {
        for (const bool own : {true, false}) {
            std::vector<double> found_s;
            for (std::size_t index = 0; index < capture_.beeps.size() && found_s.size() < kWitnesses; ++index) {
                const Beep& beep = capture_.beeps[index];
                if ((beep.node == node) != own) {
                    continue;
                }
                if (const auto heard = arrivals(index, possible); best_snr(heard) > kSureSnr) {
                    found_s.push_back(heard.front().time_s - middle_s(beep));
                }
            }
            if (!found_s.empty()) {
                const auto [earliest_s, latest_s] = std::ranges::minmax(found_s);
                return Delays{earliest_s - kLatencySpreadS, latest_s + kLatencySpreadS + kLongestFlightS};
            }
        }
        return std::nullopt;
    }

    /// A node's next beep is sought first where its last one was heard, which takes a third of the work.
    std::vector<std::vector<Arrival>> all_arrivals(Delays delays) {
        std::vector<std::vector<Arrival>> all(capture_.beeps.size());
        std::vector<std::optional<double>> last_delays_s(capture_.nodes.size());
        for (std::size_t index = 0; index < all.size(); ++index) {
            const Beep& beep = capture_.beeps[index];
            std::optional<double>& last_s = last_delays_s[beep.node];
            if (last_s) {
                all[index] = arrivals(index, {*last_s - kUsualStepS, *last_s + kUsualStepS});
            }
            if (all[index].empty()) {
                all[index] = arrivals(index, delays);
            }
            if (!all[index].empty()) {
                last_s = all[index].front().time_s - middle_s(beep);
            }
        }
        return all;
    }

private:
    const Capture& capture_;
    const FilterBank& bank_;
    Correlator correlator_;
};

Delays possible_delays(const Capture& capture, std::size_t node, double length_s) {
    Delays delays{-2, std::max(length_s - capture.duration_s, 0.0) + 3};
    if (const auto hint_s = capture.nodes[node].record_start_s) {
        delays = {std::min(delays.from_s, -*hint_s - 1), std::max(delays.to_s, -*hint_s + 2)};
    }
    return delays;
}

void listen(ComplexBuffer baseband, const Capture& capture, std::size_t node, const FilterBank& bank,
            Hearing& hearing) {
    const std::string& id = capture.nodes[node].id;
    const double length_s = static_cast<double>(baseband.size()) / bank.band().rate_hz;
    if (baseband.empty()) {
        throw Error("empty_recording", "{}'s recording is empty. Record the round again.", id);
    }
    Search search(std::move(baseband), capture, bank);
    const Warning truncated{"truncated_recording", id,
                            fmt::format("{}'s recording ends after {:.1f} s, before the round of {:.1f} s does. "
                                        "Record for longer.",
                                        id, length_s, capture.duration_s)};
    const auto delays = search.narrow(node, possible_delays(capture, node, length_s));
    if (!delays && length_s < capture.beeps.back().start_s) {
        hearing.fault = truncated;
        return;
    }
    if (search.noise_power() == 0) {
        throw Error("silent_recording", "{} heard nothing, not even itself. Is its microphone muted?", id);
    }
    if (!delays) {
        throw Error("no_pulses",
                    "{}'s recording holds no pulse of this round. Is its microphone muted, or the file from elsewhere?",
                    id);
    }
    hearing.arrivals = search.all_arrivals(*delays);
    hearing.noise_power = search.noise_power();
    hearing.usable = true;
    if (hearing.arrivals.back().empty() && capture.beeps.back().start_s + delays->from_s + kLatencySpreadS > length_s) {
        hearing.fault = truncated;
    }
}

}  // namespace

ComplexBuffer read_baseband(const std::filesystem::path& path, const Capture& capture, const Band& band) {
    if (std::error_code error; !std::filesystem::is_regular_file(path, error)) {
        throw Error("unreadable_file", "{} is not a file. Put the node's recording there.", path.string());
    }
    AudioReader reader(path);
    if (reader.rate_hz() < kLowestRateHz || reader.rate_hz() > kHighestRateHz) {
        throw Error("unreadable_file", "{} has a rate of {} Hz. Record at {} to {} Hz.", path.string(),
                    reader.rate_hz(), kLowestRateHz, kHighestRateHz);
    }
    // The mean of two microphones would hear each pulse twice, so only the first channel is used.
    const auto channels = static_cast<std::size_t>(reader.channels());
    std::vector<float> interleaved(1024 * channels);
    const auto source = [&](std::span<float> frames) {
        if (channels == 1) {
            return reader.read(frames);
        }
        std::size_t done = 0;
        for (std::size_t count = 1; count > 0 && done < frames.size();) {
            const std::size_t wanted = std::min(interleaved.size(), (frames.size() - done) * channels);
            count = reader.read(std::span(interleaved).first(wanted));
            for (std::size_t frame = 0; frame < count; ++frame) {
                frames[done++] = interleaved[frame * channels];
            }
        }
        return done;
    };
    // A damaged file of floats may hold numbers whose squares overflow.
    const auto bounded = [&](std::span<float> frames) {
        const std::size_t count = source(frames);
        for (float& sample : frames.first(count)) {
            sample = std::clamp(sample, -1e5F, 1e5F);
        }
        return count;
    };
    return to_baseband(bounded, reader.rate_hz(), band, capture.duration_s + kLongestLeadS);
}

Hearing hear_recording(const std::filesystem::path& folder, const Capture& capture, std::size_t node,
                       const FilterBank& bank) {
    const std::string& id = capture.nodes[node].id;
    const std::filesystem::path path = recording_path(folder, id);
    Hearing hearing{.arrivals = std::vector<std::vector<Arrival>>(capture.beeps.size())};
    if (capture.nodes[node].no_microphone) {
        return hearing;
    }
    try {
        std::error_code ignored;
        if (!std::filesystem::exists(path, ignored)) {
            throw Error("no_recording", "{} has no recording, {}.wav. Check the node, and run the round again.", id,
                        id);
        }
        const bool empty = std::filesystem::file_size(path, ignored) == 0;
        listen(empty ? ComplexBuffer() : read_baseband(path, capture, bank.band()), capture, node, bank, hearing);
    } catch (const Error& error) {
        const std::string code = error.code() == "unreadable_file" ? "unreadable_recording" : error.code();
        hearing.fault = Warning{code, id, error.what()};
    }
    return hearing;
}

}  // namespace tutti
