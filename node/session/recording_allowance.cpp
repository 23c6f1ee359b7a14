#include "node/session/recording_allowance.h"

#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/wire/limits.h"

namespace tutti {
namespace {

/// Below it, each line has a recording's host time and its length, in seconds.
constexpr std::string_view kFirstLine = "tutti-recorded 1\n";

}  // namespace

void RecordingAllowance::keep_in(Loop& loop, const std::filesystem::path& path) {
    keep_ = [this, &loop] { store(loop); };
    path_ = path;
    try {
        if (std::error_code ignored; std::filesystem::exists(path, ignored)) {
            load(loop.now());
        }
    } catch (const Error& error) {
        log::warning("{} The hour's recordings are counted from now.", error.what());
    }
}

void RecordingAllowance::load(HostTime now) {
    const std::string text = read_file(path_, 1 << 20);
    if (!text.starts_with(kFirstLine)) {
        throw Error("newer_format", "{} is damaged, or from a newer Tutti.", path_.string());
    }
    for (const std::string_view line : split(std::string_view(text).substr(kFirstLine.size()), '\n')) {
        const std::vector<std::string_view> words = split(line, ' ');
        const double at_s = parse_number(words.front()).value_or(-1);
        const double duration_s = parse_number(words.back()).value_or(0);
        if (words.size() == 2 && at_s >= 0 && at_s <= seconds(now.time_since_epoch()) && duration_s > 0) {
            spent_.push_back({HostTime(from_seconds(at_s)), std::min(duration_s, kMaxRecordingS)});
        }
    }
}

void RecordingAllowance::store(Loop& loop) const {
    std::string text(kFirstLine);
    for (const Spent& spent : spent_) {
        text += fmt::format("{:.3f} {}\n", seconds(spent.at.time_since_epoch()), spent.duration_s);
    }
    const auto write = [path = path_, text] {
        try {
            write_file(path, text);
        } catch (const Error& error) {
            log::warning("{}", error.what());
        }
    };
    loop.offload(write, [](const std::exception_ptr&) {});
}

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
    keep_();
}

}  // namespace tutti
