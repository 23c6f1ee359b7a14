#include "common/air/offline/render.h"

#include <algorithm>
#include <mutex>

#include "common/air/offline/microphone.h"
#include "common/air/offline/sound_field.h"
#include "common/audio/audio_writer.h"
#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/parallel.h"

namespace tutti::air {
namespace {

void check_round(const Room& room, const Capture& capture) {
    if (!std::ranges::equal(room.laptops, capture.nodes, {}, &Laptop::id, &CaptureNode::id)) {
        throw Error("bad_room", "The round was planned for other nodes than the room has. Plan it for the room's.");
    }
    // The spectrum of every pulse is kept, at the size of the longest.
    constexpr double kMaxPulsesS = 4000;
    double longest_s = 0;
    for (const Beep& beep : capture.beeps) {
        longest_s = std::max(longest_s, beep.pulse.duration_s());
    }
    if (longest_s * static_cast<double>(capture.beeps.size()) > kMaxPulsesS) {
        throw Error("bad_room", "The pulses add up to more than the {} s that can be simulated. Choose fewer chips.",
                    kMaxPulsesS);
    }
}

}  // namespace

void render_capture(const Room& room, const Capture& capture, const std::filesystem::path& folder,
                    const std::function<void(double done)>& progress) {
    check_round(room, capture);
    make_folder(folder);
    write_manifest(folder, capture);
    const SoundField field(room, capture);
    std::mutex progress_mutex;
    double finished = 0;
    parallel_for(room.laptops.size(), [&](std::size_t index) {
        const Laptop& laptop = room.laptops[index];
        AudioWriter(recording_path(folder, laptop.id), laptop.rate_hz, 1, SampleFormat::kPcm16)
            .write(record(laptop, field.pressure_at(index)));
        if (progress) {
            const std::lock_guard lock(progress_mutex);
            progress(++finished / static_cast<double>(room.laptops.size()));
        }
    });
}

}  // namespace tutti::air
