#include "node/machine/system_watch.h"

#include "common/base/shortened.h"
#include "common/base/side_thread.h"
#include "common/base/text.h"
#include "node/machine/alsa_mixer.h"
#include "node/machine/pulse_mixer.h"
#include "node/machine/wifi.h"

namespace tutti {
namespace {

using namespace std::chrono_literals;

constexpr auto kPeriod = 100ms;
/// A sound server tells of its changes. ALSA and the network are asked anew, every so many periods.
constexpr unsigned kAlsaTurns = 5;
constexpr unsigned kWifiTurns = 50;
constexpr std::size_t kMaxNameBytes = 160;

/// ALSA's names for its plugins that lead, or may lead, to a sound server.
bool may_be_served(const std::string& device) {
    return device == "default" || device == "pulse" || device == "pipewire";
}

v1::SystemStatus read_mixers(const std::string& card, int channel, PulseMixer& pulse) {
    const std::size_t plus = card.find(" + ");
    const std::string output = card.substr(0, plus);
    const std::string input = plus == std::string::npos ? card : card.substr(plus + 3);
    const auto served = may_be_served(output) || may_be_served(input) ? pulse.read() : std::nullopt;
    if (served && may_be_served(output) && may_be_served(input)) {
        return *served;
    }
    v1::SystemStatus status = alsa_status(read_alsa_card(output, channel), read_alsa_card(input, channel));
    if (served && may_be_served(output)) {
        status.set_mixer(served->mixer());
        *status.mutable_output() = served->output();
    } else if (served) {
        *status.mutable_input() = served->input();
        status.set_input_processing(served->input_processing());
    }
    return status;
}

/// The wire takes only UTF-8.
void tidy(v1::SystemStatus& status) {
    for (std::string* name : {status.mutable_output()->mutable_device(), status.mutable_output()->mutable_port(),
                              status.mutable_input()->mutable_device(), status.mutable_input()->mutable_port(),
                              status.mutable_input_processing(), status.mutable_wifi_power_saving()}) {
        *name = shortened(printable(*name), kMaxNameBytes);
    }
}

}  // namespace

struct SystemWatch::Shared {
    void run(int channel, const std::stop_token& stop) {
        PulseMixer pulse(channel);
        v1::SystemStatus status;
        std::string wifi;
        for (unsigned turn = 0; !stop.stop_requested(); ++turn, rest(stop, kPeriod)) {
            std::unique_lock lock(mutex);
            const std::string name = card;
            lock.unlock();
            if (!name.empty() && (turn % kAlsaTurns == 0 || status.mixer() == "pulse")) {
                status = read_mixers(name, channel, pulse);
            }
            wifi = turn % kWifiTurns == 0 ? power_saving_interface() : wifi;
            status.set_wifi_power_saving(wifi);
            tidy(status);
            lock.lock();
            latest = status;
        }
    }

    std::mutex mutex;
    std::string card;
    v1::SystemStatus latest;
};

SystemWatch::SystemWatch(int channel)
    : shared_(std::make_shared<Shared>()),
      thread_(std::make_shared<SideThread>(
          [shared = shared_, channel](const std::stop_token& stop) { shared->run(channel, stop); })) {}

void SystemWatch::follow(const std::string& card) {
    const std::lock_guard lock(shared_->mutex);
    shared_->card = card;
}

v1::SystemStatus SystemWatch::latest() const {
    const std::lock_guard lock(shared_->mutex);
    return shared_->latest;
}

}  // namespace tutti
