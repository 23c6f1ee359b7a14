#include "common/wire/sweep_message.h"

#include "common/base/error.h"

namespace tutti {

static_assert(static_cast<int>(Sweep::Signal::kOatsp) == v1::Sweep::OATSP &&
              static_cast<int>(Sweep::Signal::kAtsp) == v1::Sweep::ATSP);

v1::Sweep to_message(const Sweep& sweep) {
    v1::Sweep message;
    message.set_signal(static_cast<v1::Sweep::Signal>(sweep.signal));
    message.set_rate_hz(sweep.rate_hz);
    message.set_level_db(sweep.level_db);
    message.set_low_hz(sweep.low_hz);
    message.set_high_hz(sweep.high_hz);
    message.set_duration_s(sweep.duration_s);
    message.set_frames(sweep.frames);
    message.set_stretch(sweep.stretch);
    message.set_up(sweep.up);
    message.set_periods(sweep.periods);
    return message;
}

Sweep from_message(const v1::Sweep& message) {
    if (!v1::Sweep::Signal_IsValid(message.signal())) {
        throw Error("bad_sweep", "This release does not know the sweep's signal. Upgrade it.");
    }
    const Sweep sweep{.signal = static_cast<Sweep::Signal>(message.signal()),
                      .rate_hz = message.rate_hz(),
                      .level_db = message.level_db(),
                      .low_hz = message.low_hz(),
                      .high_hz = message.high_hz(),
                      .duration_s = message.duration_s(),
                      .frames = message.frames(),
                      .stretch = message.stretch(),
                      .up = message.up(),
                      .periods = message.periods()};
    check_sweep(sweep);
    return sweep;
}

}  // namespace tutti
