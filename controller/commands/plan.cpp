#include <memory>

#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "controller/commands/commands.h"
#include "controller/commands/round_flags.h"

namespace tutti::commands {
namespace {

struct PlanCall {
    std::vector<std::string> ids;
    std::filesystem::path folder;
    PlanFlags flags;
};

/// Recordings can only be solved with the schedule that they were made to.
void protect_recordings(const std::filesystem::path& folder, const Capture& planned) {
    Capture before;
    try {
        before = read_capture(folder);
    } catch (const Error& error) {
        if (error.code() == "newer_format") {
            throw;
        }
        return;
    }
    for (const CaptureNode& node : before.nodes) {
        if (find_recording(folder, node.id) && to_manifest(before) != to_manifest(planned)) {
            throw Error("capture_exists", "{} holds the recordings of another round. Choose another --out.",
                        folder.string());
        }
    }
}

void run(const Context& context, const PlanCall& call) {
    const Capture capture = call.flags.plan(call.ids);
    protect_recordings(call.folder, capture);
    write_capture(call.folder, capture);
    context.print(
        {{"folder", call.folder.string()}, {"nodes", call.ids}, {"duration_s", capture.duration_s}},
        fmt::format(
            "Planned a round of {:.1f} s for {} nodes in {}.\n"
            "Start a recorder on every node, and then each ID.play.wav, all within 5 s. Save each recording there as "
            "ID.wav or ID.flac, with a channel for each microphone. Then run `tutti solve` on that folder.\n",
            capture.duration_s, call.ids.size(), call.folder.string()));
}

}  // namespace

void plan(Arguments& arguments, Context& context) {
    auto call = std::make_shared<PlanCall>();
    Arguments command = arguments.command("plan", "Write the files that each node plays in a round",
                                          [&context, call] { run(context, *call); });
    command.add("--nodes", call->ids, "The nodes' names").required();
    command.add("--out", call->folder, "The capture folder to write").value_name("DIR").required();
    add_plan_flags(command, call->flags);
}

}  // namespace tutti::commands
