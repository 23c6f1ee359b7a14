#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "common/time/room_frames.h"
#include "controller/commands/node_names.h"
#include "controller/commands/playing.h"
#include "controller/commands/stage/commands.h"
#include "controller/scene/scene_file.h"

namespace tutti::commands {
namespace {

namespace fs = std::filesystem;

/// Beyond the slowest card: time for each owner to connect, and for its first blocks to arrive.
constexpr double kGatheringS = 0.8;
constexpr double kGatheringEachS = 0.02;

struct SceneCall {
    fs::path file;
    bool detach = false;
};

v1::SourceList sources_of(RelayClient& relay) {
    v1::Message request;
    request.mutable_get_sources();
    return relay.ask(request).source_list();
}

/// `scene save rain.flac` is one slip away from `play rain.flac`.
void keep_other_files(const fs::path& file) {
    try {
        if (is_regular_file(file) && file_size(file) > 0) {
            parse_scene(read_file(file, kMaxSceneBytes), file);
        }
    } catch (const Error&) {
        throw Error("unwritable_file",
                    "{} exists, and is no scene that this Tutti reads. Delete it, or choose another name.",
                    file.string());
    }
}

void save(const Context& context, const SceneCall& call) {
    keep_other_files(call.file);
    RealLoop loop;
    RelayClient relay(loop, context.relay);
    std::vector<v1::Source> left_out;
    const Scene scene = capture_scene(sources_of(relay), left_out);
    Json left_ids = Json::array();
    for (const v1::Source& source : left_out) {
        left_ids.push_back(source.id());
        tell(fmt::format("Source {} ({}) is left out: it is a pipe, a cue or from an older Tutti.", source.id(),
                         source.name()));
    }
    if (scene.empty()) {
        throw Error("no_source", "Nothing plays that a scene could hold, so {} was not written.", call.file.string());
    }
    Json ids = Json::array();
    for (const SceneSource& source : scene) {
        ids.push_back(source.row.id());
        if (const fs::path file = source.origin.sound; file.is_absolute() && !exists(file)) {
            tell(fmt::format("Source {} plays {}, which is not on this machine.", source.row.id(), file.string()));
        } else if (file.string().starts_with((fs::temp_directory_path() / "tutti-").string())) {
            tell(fmt::format("Source {} plays {}, which will not last. Copy it, and name the copy in the scene.",
                             source.row.id(), file.string()));
        }
    }
    write_file(call.file, scene_text(scene, call.file));
    context.print(
        {{"sources", ids}, {"left_out", left_ids}},
        fmt::format("Saved {} source{} in {}.\n", ids.size(), ids.size() == 1 ? "" : "s", call.file.string()));
}

Track track_of(SceneSource source, const v1::RoomState& room) {
    source.at = find_node(room, source.at).value_or(source.at);
    v1::Source row = row_in_room(source, layout_of(room));
    for (v1::Panning::Weight& weight : *row.mutable_panning()->mutable_weights()) {
        weight.set_node(find_node(room, weight.node()).value_or(weight.node()));
    }
    AmplitudeTable table =
        source.origin.amplitudes.empty() ? AmplitudeTable() : read_amplitudes(source.origin.amplitudes);
    for (const std::string& id : table.ids()) {
        table.rename(id, required_node(room, id, source.origin.amplitudes));
    }
    return Track(row, table);
}

/// Gives all one first frame, so that stems stay together to the sample.
void schedule(const Scene& scene, std::vector<Programme>& programmes, RelayClient& relay) {
    const v1::RoomState room = playable_room(relay);
    double lead_s = 0;
    for (const v1::RoomState::Node& node : room.nodes()) {
        lead_s = std::max(lead_s, node.lead_s());
    }
    for (std::size_t index = 0; index < scene.size(); ++index) {
        programmes[index].tracks.push_back(track_of(scene[index], room));
    }
    const v1::SourceList playing = sources_of(relay);
    if (playing.sources().size() + scene.size() > kMaxSources) {
        throw Error("too_many_sources",
                    "{} sources play, and the scene's {} would pass the limit of {}. Run `tutti stop`.",
                    playing.sources().size(), scene.size(), kMaxSources);
    }
    const std::int64_t zero =
        playing.frame_now() + room_frames(lead_s + kGatheringS + kGatheringEachS * static_cast<double>(scene.size()));
    for (std::size_t index = 0; index < scene.size(); ++index) {
        programmes[index].start_block =
            zero / kBlockFrames + std::llround(scene[index].start_s / room_seconds(kBlockFrames));
    }
}

/// Returns their ids once all have one.
std::vector<std::uint32_t> start(std::vector<Programme> programmes, Ensemble& ensemble, RealLoop& loop) {
    const auto ids = std::make_shared<std::vector<std::uint32_t>>(programmes.size());
    const auto failure = std::make_shared<std::optional<Error>>();
    const auto wait_for = [&](std::size_t count) {
        loop.run_until(
            [&] { return *failure || loop.interrupted() || ids->size() - std::ranges::count(*ids, 0) == count; });
        if (*failure || loop.interrupted()) {
            throw failure->value_or(Error("interrupted", "Interrupted."));
        }
    };
    // Those that ask for a number go first, or the relay might give it to one that does not.
    std::size_t begun = 0;
    for (const bool numbered : {true, false}) {
        for (std::size_t index = 0; index < programmes.size(); ++index) {
            if (programmes[index].sound && (programmes[index].tracks.front().source().id() != 0) == numbered) {
                ensemble.play(std::exchange(programmes[index], {}),
                              [ids, failure, index](const auto& own, const auto& error) {
                                  (*ids)[index] = error ? 0 : own.front();
                                  *failure = *failure ? *failure : error;
                              });
                ++begun;
            }
        }
        wait_for(begun);
    }
    return *ids;
}

void play(const Context& context, const SceneCall& call) {
    const Scene scene = parse_scene(read_file(call.file, kMaxSceneBytes), call.file);
    std::optional<Detachment> detachment;
    if (call.detach) {
        detachment.emplace();
    }
    std::vector<Programme> programmes;
    for (const SceneSource& source : scene) {
        programmes.push_back({.sound = open_origin(source.origin, source.row.loop())});
    }
    RealLoop loop;
    loop.catch_signals();
    RelayClient relay(loop, context.relay);
    schedule(scene, programmes, relay);
    Ensemble ensemble(loop, *relay.access().dialer, relay.access().hello);
    const std::vector<std::uint32_t> ids = start(std::move(programmes), ensemble, loop);
    if (detachment) {
        context.print({{"sources", ids}}, fmt::format("{}\n", fmt::join(ids, "\n")));
        detachment->release();
    } else {
        tell(fmt::format("Playing {} as sources {}. Ctrl-C fades it out.", call.file.string(), fmt::join(ids, ", ")));
    }
    loop.run_until([&] { return ensemble.empty() || loop.interrupted(); });
    fade_out(ensemble, loop);
    if (ensemble.failure()) {
        throw Error(*ensemble.failure());
    }
    context.print({{"sources", ids}}, "");
}

}  // namespace

void scene(Arguments& arguments, Context& context) {
    const auto call = std::make_shared<SceneCall>();
    Arguments group = arguments.group("scene", "Keep what plays in a file, or play such a file");
    Arguments command = group.command("save", "Write the sources, their places and their paths",
                                      [call, &context] { save(context, *call); });
    command.add("file", call->file, "A TOML file").required();

    command =
        group.command("play", "Start all of a scene's sources together", [call, &context] { play(context, *call); });
    command.add("file", call->file, "A TOML file").required();
    command.flag("--detach", call->detach, "Print the sources' numbers, and play on in the background");
}

}  // namespace tutti::commands
