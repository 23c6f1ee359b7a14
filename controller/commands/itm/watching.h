#pragma once

#include "common/net/real_loop.h"
#include "controller/commands/context.h"
#include "controller/itm/live_view.h"
#include "controller/itm/recording.h"
#include "controller/itm/sequence.h"

/// What `listen` and `itm watch` share.
namespace tutti::commands {

struct WatchFlags {
    int bands = itm::kMaxBands;
    std::filesystem::path out;
    std::optional<double> duration_s;
};

void add_watch_flags(Arguments& command, WatchFlags& flags);
void add_duration_flag(Arguments& command, std::optional<double>& duration_s);

/// Runs the loop until `ended` holds, a signal comes, or `duration_s` is over.
void run_until_stopped(RealLoop& loop, std::optional<double> duration_s, const std::function<bool()>& ended);

/// The same, while `show` fills a live view. With `--json` there is no view.
void watch_until_stopped(RealLoop& loop, const Context& context, const WatchFlags& flags,
                         const std::function<void(itm::LiveView&)>& show, const std::function<bool()>& ended);

/// Finishes the recording, if there is one, and adds what it holds to the result. Returns the same as a line of text.
std::string finish_recording(std::optional<itm::Recording>& recording, const WatchFlags& flags, Json& result);

Json counts_json(const itm::FeedCounts& counts);
std::string counts_text(const itm::FeedCounts& counts);

}  // namespace tutti::commands
