#include "node/device/simulated_device.h"

#include <random>
#include <thread>

#include <pthread.h>

#include "common/air/microphone.h"
#include "common/air/reverberation.h"
#include "common/base/decibel.h"
#include "common/base/error.h"

namespace tutti {
namespace {

constexpr std::int64_t kBufferFrames = 512;
/// Long, since many simulated laptops share the processors of one real machine.
constexpr double kUsualBufferS = 0.15;
constexpr double kStampJitterS = 10e-6;

/// The draws for one laptop and one purpose.
class Dice {
public:
    Dice(const SimulationOptions& options, int purpose) {
        std::vector<int> words(options.name.begin(), options.name.end());
        words.insert(words.end(), {options.seed, purpose});
        std::seed_seq seed(words.begin(), words.end());
        engine_.seed(seed);
    }

    double between(double low, double high) { return std::uniform_real_distribution(low, high)(engine_); }

private:
    std::mt19937 engine_;
};

air::LiveLaptop draw_laptop(const SimulationOptions& options) {
    air::LiveLaptop laptop;
    Dice dice(options, 0);
    const Point size = options.walls.size_m;
    laptop.speaker_m =
        options.seat_m.value_or(Point{size.x * dice.between(0.1, 0.9), size.y * dice.between(0.1, 0.9), kDeskHeightM});
    if (const Point seat = laptop.speaker_m;
        std::min({seat.x, seat.y, seat.z, size.x - seat.x, size.y - seat.y, size.z - seat.z}) < 0) {
        throw Error(kUsage,
                    "The seat is outside the room, which reaches from 0,0,0 to {},{},{}. Change --seat or --room-size.",
                    size.x, size.y, size.z);
    }
    const double yaw = dice.between(-0.8, 0.8);
    laptop.microphone_m = laptop.speaker_m + options.self_distance_m * Point{std::sin(yaw), std::cos(yaw), 0};
    laptop.rate_hz = options.rate_hz.value_or(dice.between(0, 3) < 1 ? 44100 : 48000);
    laptop.clock_ppm = dice.between(-80, 80);
    laptop.speaker_gain = amplitude_from_db(options.speaker_gain_db.value_or(dice.between(-5, 5)));
    laptop.speaker_gain *= dice.between(0, 1) < 0.5 ? -1 : 1;
    laptop.microphone_gain = amplitude_from_db(dice.between(-6, 6));

    for (const air::SpeakerRing& ring : air::SpeakerRing::open_all(options.folder)) {
        laptop.streams += ring.name() == options.name ? ring.laptop().streams + 1 : 0;
    }
    Dice stream(options, 2 + laptop.streams);
    const bool wireless = dice.between(0, 8) < 1;
    laptop.output_latency_s = wireless ? stream.between(0.1, 0.3) : stream.between(0.005, 0.06);
    laptop.input_latency_s = stream.between(0.005, 0.06);
    laptop.first_frame_s = seconds(HostClock::raw_now());
    return laptop;
}

class SimulatedDevice final : public Device {
public:
    explicit SimulatedDevice(const SimulationOptions& options)
        : options_(options),
          laptop_(draw_laptop(options)),
          host_(simulated_host_clock(options)),
          ring_(air::SpeakerRing::create(options.folder, options.name, laptop_)) {}

    [[nodiscard]] std::string name() const override { return "simulated"; }
    [[nodiscard]] int rate_hz() const override { return laptop_.rate_hz; }

    void start(Player& player, Recorder& recorder) override {
        speaker_ = std::jthread([this, &player](const std::stop_token& stop) { speak(player, stop); });
        microphone_ = std::jthread([this, &recorder](const std::stop_token& stop) { listen(recorder, stop); });
        const sched_param priority{.sched_priority = 1};
        pthread_setschedparam(speaker_.native_handle(), SCHED_FIFO, &priority);  // where the user may have it
    }

private:
    [[nodiscard]] std::int64_t frame_now() const {
        return static_cast<std::int64_t>(laptop_.frame_at(seconds(HostClock::raw_now())));
    }

    void wait_for(std::int64_t frame) const {
        std::this_thread::sleep_for(from_seconds(static_cast<double>(frame - frame_now()) / laptop_.rate_hz));
    }

    Stamp stamp(std::int64_t frame, Dice& dice) const {
        const double time_s = laptop_.time_of(static_cast<double>(frame)) + dice.between(-kStampJitterS, kStampJitterS);
        return {.time = host_.at(from_seconds(time_s))};
    }

    void speak(Player& player, const std::stop_token& stop) {
        const auto ahead = static_cast<std::int64_t>(options_.buffer_s.value_or(kUsualBufferS) * laptop_.rate_hz);
        Dice dice(options_, -1);
        std::array<float, kBufferFrames> buffer{};
        for (std::int64_t frame = frame_now() + ahead; !stop.stop_requested(); frame += kBufferFrames) {
            wait_for(frame - ahead);
            const bool underrun = frame < frame_now();
            frame = underrun ? frame_now() + ahead : frame;
            Stamp when = stamp(frame, dice);
            when.after_loss = underrun;
            when.after_sleep = sleep_.slept();
            player.play(buffer, when);
            ring_.write(frame, buffer);
        }
    }

    void listen(Recorder& recorder, const std::stop_token& stop) {
        // Noise of the given level, with most of its power below 1 kHz.
        constexpr float kPole = 0.9F;
        const double noise = std::sqrt(1.5 * (1 - kPole * kPole)) * amplitude_from_db(options_.noise_db - 100);
        float rumble = 0;
        Dice dice(options_, -2);
        std::optional<air::Microphone> microphone;
        air::Reverberation tail(0, laptop_.rate_hz);
        std::array<float, kBufferFrames> buffer{};
        for (std::int64_t frame = frame_now(); !stop.stop_requested(); frame += kBufferFrames) {
            wait_for(frame + kBufferFrames);
            buffer.fill(0);
            if (recorder.armed() && !options_.no_microphone) {
                if (!microphone) {
                    microphone.emplace(options_.folder, options_.walls, laptop_.microphone_m, laptop_.rate_hz);
                    tail = {options_.reverberation_s, laptop_.rate_hz};
                }
                microphone->add_to(buffer, laptop_.time_of(static_cast<double>(frame)) - laptop_.input_latency_s,
                                   1 / laptop_.frames_per_s());
                tail.process(buffer);
                for (float& sample : buffer) {
                    rumble = kPole * rumble + static_cast<float>(dice.between(-noise, noise));
                    sample = static_cast<float>(laptop_.microphone_gain) * (sample + rumble);
                }
            } else {
                microphone.reset();
            }
            recorder.record(buffer, stamp(frame, dice));
        }
    }

    SimulationOptions options_;
    air::LiveLaptop laptop_;
    HostClock host_;
    SleepWatch sleep_;
    air::SpeakerRing ring_;
    std::jthread speaker_;
    std::jthread microphone_;
};

}  // namespace

HostClock simulated_host_clock(const SimulationOptions& options) {
    Dice dice(options, 1);
    return {.offset = from_seconds(dice.between(0, 1e5)), .drift = dice.between(-50e-6, 50e-6)};
}

std::unique_ptr<Device> open_simulated_device(const SimulationOptions& options) {
    return std::make_unique<SimulatedDevice>(options);
}

}  // namespace tutti
