#include "node/session/recording_allowance.h"

#include "common/base/error.h"
#include "common/wire/limits.h"

namespace tutti {

void RecordingAllowance::spend(HostTime now, double duration_s) {
    if (!(duration_s > 0 && duration_s <= kMaxRecordingS)) {
        throw Error("recording_refused", "It records for at most {} s at a time, and was asked for {:.0f} s.",
                    kMaxRecordingS, duration_s);
    }
    std::erase_if(spent_, [now](const Spent& spent) { return seconds(now - spent.at) > 3600 + spent.duration_s; });
    double sum_s = duration_s;
    for (const Spent& spent : spent_) {
        sum_s += spent.duration_s;
    }
    if (sum_s > seconds_per_hour_) {
        throw Error("recording_refused",
                    "It has used up its {} s of recording an hour. Wait, or raise its --record-limit.",
                    seconds_per_hour_);
    }
    spent_.push_back({now, std::max(duration_s, 1.0)});
}

}  // namespace tutti
