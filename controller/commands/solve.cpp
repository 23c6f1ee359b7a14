#include <memory>

#include <nlohmann/json.hpp>

#include "controller/commands/commands.h"
#include "controller/commands/round_flags.h"
#include "controller/view/layout_text.h"

namespace tutti::commands {
namespace {

struct SolveCall {
    std::filesystem::path folder;
    SolveOptions options;
};

Layout solve_folder(const SolveCall& call) {
    ProgressLine progress;
    SolveOptions options = call.options;
    options.progress = [&progress](const std::string& stage, double done) { progress.show(stage, done); };
    return solve_capture(call.folder, options);
}

void run(const Context& context, const SolveCall& call) {
    const Layout layout = solve_folder(call);
    context.print(to_json(layout), layout_text(layout));
}

}  // namespace

void solve(Arguments& arguments, Context& context) {
    auto call = std::make_shared<SolveCall>();
    Arguments command = arguments.command("solve", "Find the layout from a round's recordings",
                                          [&context, call] { run(context, *call); });
    command.add("folder", call->folder, "A capture folder, with each node's ID.wav").value_name("DIR").required();
    add_solve_flags(command, call->options);
}

}  // namespace tutti::commands
