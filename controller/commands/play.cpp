#include <nlohmann/json.hpp>

#include "common/base/text.h"
#include "common/wire/points.h"
#include "controller/commands/commands.h"
#include "controller/commands/pan_flags.h"
#include "controller/commands/playing.h"
#include "controller/pan/place.h"
#include "controller/playback/start_time.h"
#include "controller/sound/built_in.h"

namespace tutti::commands {
namespace {

struct PlayCall {
    std::string file;
    std::optional<std::string> at;
    std::optional<std::filesystem::path> amplitudes;
    PanSettings panning;
    double gain_db = 0;
    std::optional<std::string> start;
    std::optional<double> latency_s;
    bool loop = false;
    bool detach = false;
};

void check_nodes(const AmplitudeTable& table, const v1::RoomState& room, const std::filesystem::path& file) {
    for (const std::string& id : table.ids()) {
        if (std::none_of(room.nodes().begin(), room.nodes().end(),
                         [&id](const auto& node) { return node.id() == id; })) {
            throw Error("no_node", "{} names {}, which is no node of this room. See `tutti nodes`.", file.string(), id);
        }
    }
}

void run(const Context& context, const PlayCall& call) {
    if (call.at && call.amplitudes) {
        throw Error(kUsage, "--at and --amplitudes both say where the sound is. Give one of them.");
    }
    std::optional<Detachment> detachment;
    if (call.detach) {
        detachment.emplace();
    }
    RealLoop loop;
    Programme programme{.latency_s = call.latency_s};
    if (call.start) {
        programme.start = loop.now() + from_seconds(parse_start_s(*call.start, std::chrono::system_clock::now()));
    }
    programme.sound = call.loop ? looped(open_sound(call.file)) : open_sound(call.file);
    AmplitudeTable amplitudes = call.amplitudes ? read_amplitudes(*call.amplitudes) : AmplitudeTable();

    loop.catch_signals();
    RelayClient relay(loop, context.relay);
    const v1::RoomState room = playable_room(relay);
    v1::Source source = describe_source(std::filesystem::path(call.file).filename(), call.panning);
    source.set_gain_db(call.gain_db);
    source.set_loop(call.loop);
    if (call.amplitudes) {
        check_nodes(amplitudes, room, *call.amplitudes);
    } else {
        *source.mutable_place() = to_message(resolve_place(call.at.value_or("centre"), layout_of(room)));
    }
    programme.tracks.emplace_back(source, std::move(amplitudes));

    const auto ids = perform(relay, std::move(programme), [&](const std::vector<std::uint32_t>& started) {
        if (detachment) {
            context.print({{"source", started[0]}}, fmt::format("{}\n", started[0]));
            detachment->release();
        } else {
            tell(fmt::format("Playing {} as source {}. Ctrl-C fades it out.", source.name(), started[0]));
        }
    });
    context.print({{"source", ids[0]}}, "");
}

}  // namespace

void play(Arguments& arguments, Context& context) {
    const auto call = std::make_shared<PlayCall>();
    Arguments command =
        arguments.command("play", "Play a sound from a place in the room", [call, &context] { run(context, *call); });
    command.add("file", call->file, "A sound file, or the built-in chime or tune").value_name("FILE").required();
    command.add("--at", call->at, "X,Y[,Z] in metres, a node, or a word such as front (centre)").value_name("PLACE");
    command.add("--amplitudes", call->amplitudes, "Your own panning: a table with id and amplitude");
    add_pan_flags(command, call->panning);
    command.add("--gain", call->gain_db, "The source's level").value_name("DB").range(-120, 20);
    command.add("--start", call->start, "Seconds from now, or a time such as 14:30:15").value_name("WHEN");
    command.add("--latency", call->latency_s, "The buffer beyond the slowest card; by default it follows the network")
        .value_name("S")
        .range(0.02, kMaxLatencyS);
    command.flag("--loop", call->loop, "Begin again at the end");
    command.flag("--detach", call->detach, "Print the source's number, and play on in the background");
}

}  // namespace tutti::commands
