#include "common/wire/round_messages.h"

#include "common/base/error.h"

namespace tutti {
namespace {

template <typename T>
std::optional<T> given(bool present, T value) {
    return present ? std::optional(value) : std::nullopt;
}

}  // namespace

v1::Pulse to_message(const Pulse& pulse) {
    v1::Pulse message;
    message.set_carrier_hz(pulse.carrier_hz);
    message.set_chip_rate_hz(pulse.chip_rate_hz);
    message.set_chips(pulse.chips);
    message.set_family(pulse.family == CodeFamily::kGold ? 0 : 1);
    message.set_code(pulse.code);
    message.set_level_db(pulse.level_db);
    return message;
}

Pulse from_message(const v1::Pulse& message) {
    if (message.family() > 1) {
        throw Error("bad_pulse", "This node does not know code family {}. Upgrade it.", message.family());
    }
    const Pulse pulse{.carrier_hz = message.carrier_hz(),
                      .chip_rate_hz = message.chip_rate_hz(),
                      .chips = message.chips(),
                      .family = message.family() == 0 ? CodeFamily::kGold : CodeFamily::kMaximalLength,
                      .code = message.code(),
                      .level_db = message.level_db()};
    check_pulse(pulse);
    return pulse;
}

v1::PlanOptions to_message(const PlanOptions& options) {
    v1::PlanOptions message;
    const auto copy = [&message](const auto& value, auto setter) {
        if (value) {
            (message.*setter)(*value);
        }
    };
    message.set_published(options.method == Method::kPublished);
    message.set_cdma(options.mode == Mode::kCdma);
    copy(options.carrier_hz, &v1::PlanOptions::set_carrier_hz);
    copy(options.chip_rate_hz, &v1::PlanOptions::set_chip_rate_hz);
    copy(options.chips, &v1::PlanOptions::set_chips);
    copy(options.slot_s, &v1::PlanOptions::set_slot_s);
    copy(options.level_db, &v1::PlanOptions::set_level_db);
    copy(options.repeats, &v1::PlanOptions::set_repeats);
    copy(options.threshold, &v1::PlanOptions::set_threshold);
    return message;
}

PlanOptions from_message(const v1::PlanOptions& message) {
    PlanOptions options;
    options.method = message.published() ? Method::kPublished : Method::kDefault;
    options.mode = message.cdma() ? Mode::kCdma : Mode::kTdma;
    options.carrier_hz = given(message.has_carrier_hz(), message.carrier_hz());
    options.chip_rate_hz = given(message.has_chip_rate_hz(), message.chip_rate_hz());
    options.chips = given(message.has_chips(), message.chips());
    options.slot_s = given(message.has_slot_s(), message.slot_s());
    options.level_db = given(message.has_level_db(), message.level_db());
    options.repeats = given(message.has_repeats(), message.repeats());
    options.threshold = given(message.has_threshold(), message.threshold());
    return options;
}

}  // namespace tutti
