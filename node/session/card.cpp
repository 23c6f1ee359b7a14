#include "node/session/card.h"

#include "common/base/decibel.h"
#include "common/base/text.h"
#include "common/trust/secrets.h"

namespace tutti {

Card::Card(std::unique_ptr<Device> device, double limit_db)
    : stream_(to_hex(random_bytes(8))),
      player_(device->rate_hz(), static_cast<float>(amplitude_from_db(limit_db))),
      recorder_(device->rate_hz()),
      device_(std::move(device)) {
    device_->start(player_, recorder_);
}

}  // namespace tutti
