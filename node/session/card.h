#pragma once

#include "node/device/device.h"

namespace tutti {

/// A running device, with the player and the recorder that it calls.
class Card {
public:
    Card(std::unique_ptr<Device> device, double limit_db);

    [[nodiscard]] std::string name() const { return device_->name(); }
    [[nodiscard]] int rate_hz() const { return device_->rate_hz(); }
    /// Names this opening of the device, for which alone a measured latency holds.
    [[nodiscard]] const std::string& stream() const { return stream_; }
    [[nodiscard]] Player& player() { return player_; }
    [[nodiscard]] Recorder& recorder() { return recorder_; }

private:
    std::string stream_;
    Player player_;
    Recorder recorder_;
    std::unique_ptr<Device> device_;  ///< Last, so that it stops first.
};

}  // namespace tutti
