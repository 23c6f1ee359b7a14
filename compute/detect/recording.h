#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "common/layout/layout.h"
#include "compute/detect/correlator.h"

namespace tutti {

/// One way in which a beep may have reached a microphone.
struct Arrival {
    double time_s = 0;     ///< Of the pulse's middle, in the recording and by its clock.
    double amplitude = 0;  ///< In the recording, as baseband RMS.
    double snr = 0;        ///< A ratio of powers.
};

/// How far noise moves an arrival that is only as strong as it. The error falls with the root of the SNR.
inline constexpr double kNoiseSigmaChips = 0.3;

/// What one node's recording holds.
struct Hearing {
    std::vector<std::vector<Arrival>> arrivals;  ///< For each beep, in order of time.
    double noise_power = 0;                      ///< Of the room at its quietest, in baseband.
    bool usable = false;
    std::optional<Warning> fault;  ///< Why it is not usable, or what is missing from it.
};

/// When the middle of a beep's pulse is in its play file.
inline double middle_s(const Beep& beep) {
    return beep.start_s + beep.pulse.duration_s() / 2;
}

/// Throws `unreadable_file`.
ComplexBuffer read_baseband(const std::filesystem::path& path, const Capture& capture, const Band& band);

/// Finds every beep in one node's recording. A bad recording gives a fault, and throws nothing. A node with no
/// microphone hears nothing, which is no fault.
Hearing hear_recording(const std::filesystem::path& folder, const Capture& capture, std::size_t node,
                       const FilterBank& bank);

}  // namespace tutti
