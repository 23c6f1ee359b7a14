#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/geometry/point.h"

namespace tutti {

/// How much later than its card promised a node's sound leaves the speaker, and reaches the recording.
/// The values hold for one opened stream of one device.
struct Latency {
    double output_s = 0;
    double input_s = 0;
    std::string device;
    std::string stream;
    std::optional<double> measured_at_s;  ///< Unix time. It is only shown, and nothing depends on it.
};

/// How a node's system was set while its speaker's gain was measured.
struct SystemVolume {
    std::string mixer;  ///< Settings of different mixers cannot be compared.
    std::string port;
    std::optional<double> volume_db;
};

/// What is known of one node. A figure that was not measured is empty.
struct LayoutNode {
    std::string id;
    std::optional<Point> position_m;  ///< The speaker's place.
    std::optional<Point> microphone_m;
    std::optional<double> position_error_m;  ///< The radius on the map that holds the true place with 95% probability.
    std::optional<double> play_start_s;      ///< When frame 0 of its play file left its speaker, on a common timeline.
    std::optional<double> record_start_s;    ///< When frame 0 of its recording was at its microphone, on the same.
    std::optional<double> time_error_s;      ///< The 95% bound of `play_start_s`.
    std::optional<double> clock_ppm;         ///< Positive for a fast clock.
    std::optional<double> speaker_gain_db;   ///< Against the median speaker, for the same signal.
    std::optional<double> microphone_gain_db;
    std::optional<double> pulse_level_db;   ///< The peak level of its pulses, against full scale.
    std::optional<double> pulse_margin_db;  ///< How much quieter they could have been. Negative if too quiet.
    bool too_quiet = false;                 ///< So far below the others that it is left out of the panning.
    std::optional<Latency> latency;         ///< Only a live round measures this.
    std::optional<SystemVolume> system_volume;
    std::optional<double> height_error_m;  ///< The 95% bound of its height over the plane of the seats.
};

/// One way through the air, from a speaker to another node's microphone.
struct Link {
    std::string from;
    std::string to;
    std::optional<double> distance_m;
    std::optional<double> snr_db;
    std::optional<double> residual_m;  ///< The measured distance less the layout's.
    bool used = false;
    std::string reason;  ///< Why it was not used.
};

struct Warning {
    std::string code;
    std::string node;  ///< Empty if it is about the whole room.
    std::string message;
};

/// Where a layout's air temperature came from, which tells how far its scale may be off.
enum class TemperatureSource { kAssumed, kRemembered, kGiven };

inline constexpr double kAssumedTemperatureC = 20;

struct Layout {
    std::vector<LayoutNode> nodes;
    std::vector<Link> links;
    std::vector<Warning> warnings;
    bool oriented = false;  ///< Whether +y is known to be the front, and +x the right.
    double temperature_c = kAssumedTemperatureC;
    TemperatureSource temperature_source = TemperatureSource::kAssumed;

    [[nodiscard]] const LayoutNode* find(std::string_view id) const;
    [[nodiscard]] LayoutNode* find(std::string_view id);
    [[nodiscard]] bool is_placed(std::string_view id) const;
    [[nodiscard]] std::size_t placed_count() const;
    /// Of the placed nodes, in their order.
    [[nodiscard]] std::vector<Point> positions_m() const;
};

}  // namespace tutti
