#include "controller/commands/itm/watching.h"

#include <csignal>
#include <iostream>

#include <nlohmann/json.hpp>

#include "common/base/text.h"
#include "controller/commands/itm/itm_commands.h"

namespace tutti::commands {

void add_duration_flag(Arguments& command, std::optional<double>& duration_s) {
    command.add("--duration", duration_s, "Stop after this long, and not only at Ctrl-C")
        .value_name("S")
        .range(0.01, itm::to_seconds(itm::kLongestSound));
}

void add_watch_flags(Arguments& command, WatchFlags& flags) {
    add_bands_flag(command, flags.bands);
    command.add("--out", flags.out, "Record it: as an ITM file, or as sound if the name ends in .wav");
    add_duration_flag(command, flags.duration_s);
}

void run_until_stopped(RealLoop& loop, std::optional<double> duration_s, const std::function<bool()>& ended) {
    bool over = false;
    const Timer timer = duration_s ? loop.after(from_seconds(*duration_s), [&over] { over = true; }) : nullptr;
    loop.run_until([&] { return over || loop.interrupted() || ended(); });
}

void watch_until_stopped(RealLoop& loop, const Context& context, const WatchFlags& flags,
                         const std::function<void(itm::LiveView&)>& show, const std::function<bool()>& ended) {
    std::signal(SIGPIPE, SIG_IGN);  // a reader that leaves, as `head` does, ends it with the recording whole
    itm::LiveView view(flags.bands);
    const Timer timer = context.json ? nullptr : loop.every(itm::LiveView::kPeriod, [&] { show(view); });
    run_until_stopped(loop, flags.duration_s, [&] { return ended() || !std::cout; });
}

std::string finish_recording(std::optional<itm::Recording>& recording, const WatchFlags& flags, Json& result) {
    result["bands"] = flags.bands;
    result["recording"] = nullptr;
    if (!recording) {
        return "";
    }
    const double duration_s = recording->finish();
    result["recording"] = {
        {"out", flags.out.string()}, {"duration_s", duration_s}, {"left_out", recording->too_late()}};
    if (recording->too_late() > 0) {
        tell(fmt::format("Warning: {} packets came too late for the recording.", recording->too_late()));
    }
    return fmt::format("Recorded {:.1f} s in {}.\n", duration_s, printable(flags.out.string()));
}

Json counts_json(const itm::FeedCounts& counts) {
    return {{"packets", counts.packets},
            {"gaps", counts.gaps},
            {"late", counts.late},
            {"repeated", counts.repeated},
            {"malformed", counts.malformed}};
}

std::string counts_text(const itm::FeedCounts& counts) {
    std::string text = fmt::format("{} packets, {} gaps", counts.packets, counts.gaps);
    if (counts.late + counts.repeated + counts.malformed > 0) {
        text += fmt::format("; dropped {} late, {} repeated and {} malformed", counts.late, counts.repeated,
                            counts.malformed);
    }
    return text;
}

}  // namespace tutti::commands
