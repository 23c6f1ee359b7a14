#include <memory>

#include <nlohmann/json.hpp>

#include "common/air/offline/render.h"
#include "common/air/offline/room_file.h"
#include "common/base/error.h"
#include "common/base/files.h"
#include "controller/commands/commands.h"
#include "controller/commands/round_flags.h"

namespace tutti::commands {
namespace {

struct SimulateCall {
    std::filesystem::path room;
    std::filesystem::path folder;
    std::optional<int> seed;
    PlanFlags flags;
};

/// A simulation can be rendered again. A real round cannot.
void protect_real_recordings(const std::filesystem::path& folder, const Capture& capture) {
    std::error_code ignored;
    bool occupied = exists(manifest_path(folder), ignored);
    for (const CaptureNode& node : capture.nodes) {
        occupied = occupied || find_recording(folder, node.id).has_value();
    }
    if (occupied && !exists(folder / "truth.json", ignored)) {
        throw Error("capture_exists", "{} holds a round with no truth.json, which may be real. Choose another --out.",
                    folder.string());
    }
}

void run(const Context& context, const SimulateCall& call) {
    const air::Room room = air::read_room(call.room, call.seed);
    const Capture capture = call.flags.plan(room.ids());
    protect_real_recordings(call.folder, capture);
    const std::filesystem::path truth = call.folder / "truth.json";
    make_folder(call.folder);
    write_file(truth, to_json(air::truth_of(room)).dump(2) + "\n");

    ProgressLine progress;
    air::render_capture(room, capture, call.folder, [&progress](double done) { progress.show("Rendering", done); });
    progress.clear();
    context.print({{"folder", call.folder.string()},
                   {"truth", truth.string()},
                   {"nodes", room.ids()},
                   {"duration_s", capture.duration_s},
                   {"seed", room.seed}},
                  fmt::format("Rendered a round of {0:.1f} s for {1} nodes. Next:\n"
                              "  tutti solve {2} --json > layout.json\n"
                              "  tutti score layout.json --truth {3}\n",
                              capture.duration_s, room.laptops.size(), call.folder.string(), truth.string()));
}

}  // namespace

void simulate(Arguments& arguments, Context& context) {
    const auto call = std::make_shared<SimulateCall>();
    Arguments command =
        arguments.command("simulate", "Render the recordings of a round in a room that a file describes",
                          [&context, call] { run(context, *call); });
    command.add("ROOM", call->room, "The room, as TOML").required();
    command.add("--out", call->folder, "The capture folder to write, with truth.json").value_name("DIR").required();
    command.add("--seed", call->seed, "In place of the room's own").range(0, std::numeric_limits<int>::max());
    add_plan_flags(command, call->flags);
}

}  // namespace tutti::commands
