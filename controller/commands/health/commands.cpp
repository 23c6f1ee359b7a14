#include <nlohmann/json.hpp>

#include "common/cli/program.h"
#include "controller/client/relay_client.h"
#include "controller/commands/groups.h"
#include "controller/commands/health/room_findings.h"

namespace tutti {
namespace {

void doctor(const Context& context) {
    RealLoop loop;
    RelayClient relay(loop, context.relay);
    const auto settled = [](const v1::RoomState& room) {
        return std::ranges::none_of(room.nodes(), [](const auto& node) { return node.state() == "syncing"; });
    };
    const v1::RoomState room = relay.wait_for_room(settled, 3s);
    const std::vector<Finding> findings =
        room_findings(room, room.has_layout() ? relay.layout().warnings : std::vector<Warning>(), version());
    Json document = findings_json(findings);
    document["nodes_online"] = online_count(room);
    context.print(document, fmt::format("Nodes online: {} of {}. Compute workers: {}.\n\n{}", online_count(room),
                                        room.nodes_size(), room.workers(), findings_text(findings)));
}

}  // namespace

void add_health_commands(Arguments& arguments, Context& context) {
    arguments.command("doctor", "Check the room, and say what to do", [&context] { doctor(context); });
}

}  // namespace tutti
