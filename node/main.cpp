#include <iostream>

#include <unistd.h>

#include "common/base/files.h"
#include "common/base/node_id.h"
#include "common/base/text.h"
#include "common/card/portaudio_host.h"
#include "common/cli/daemon.h"
#include "common/cli/machine_paths.h"
#include "common/cli/program.h"
#include "common/net/real_loop.h"
#include "common/net/service.h"
#include "common/net/tls.h"
#include "common/trust/machine_key.h"
#include "common/wire/recording_chunk.h"
#include "node/device/portaudio_device.h"
#include "node/device/simulated_device.h"
#include "node/session/node.h"

namespace tutti {
namespace {

struct Flags {
    RelayFlags relay;
    std::string name = host_name();
    std::filesystem::path state_dir = default_state_dir("node");
    CardOptions card;
    double self_distance_m = 0.15;
    double limit_db = -3;
    double record_limit_s = 900;
    bool list_devices = false;
    SimulationOptions simulation;
    std::string seat;
    std::string room_size = "9,7,3";
};

void declare(Arguments& arguments, Flags& flags) {
    add_relay_flags(arguments, flags.relay, "node");
    arguments.add("--name", flags.name, "This node's id in the room").value_name("ID");
    arguments.add("--state-dir", flags.state_dir, "Where the node keeps its key");
    arguments.after_parsing([&arguments, &flags] {
        if (flags.relay.set_up && arguments.origin("--state-dir") == Origin::kDefault) {
            flags.state_dir = node_state_folder();
        }
    });
    arguments.flag("--list-devices", flags.list_devices, "Show the sound devices, and exit").call_only();
    arguments.add("--device", flags.card.output, "The sound device: its name, a part of it, or its number")
        .value_name("NAME");
    arguments.add("--input-device", flags.card.input, "The microphone, if it is another device").value_name("NAME");
    arguments.add("--channel", flags.card.channel, "The one speaker that plays; 1 is the left").range(1, 64);
    arguments.add("--rate", flags.card.rate_hz, "In Hz, if not the card's own")
        .range(kLowestCardRateHz, kHighestCardRateHz);
    arguments.add("--buffer", flags.card.buffer_s, "The card's buffer in seconds; raise it against xruns")
        .range(0.005, 0.5);
    arguments.add("--self-distance", flags.self_distance_m, "From the speaker to the microphone, in metres")
        .range(0, 2);
    arguments.add("--limit", flags.limit_db, "The loudest peak in dB of full scale; no relay can raise it")
        .range(-60, 0);
    arguments.add("--record-limit", flags.record_limit_s, "The most seconds that it records in an hour").range(0, 3600);

    SimulationOptions& simulation = flags.simulation;
    arguments.add("--simulate", simulation.folder, "Use no card, but the simulated air in this folder")
        .value_name("DIR");
    arguments.add("--seat", flags.seat, "Simulated: the speaker's place, from a corner of the room")
        .value_name("X,Y[,Z]");
    arguments.add("--room-size", flags.room_size, "Simulated: the room, in metres").value_name("X,Y[,Z]");
    arguments.add("--noise", simulation.noise_db, "Simulated: the noise in dB SPL").range(0, 100);
    arguments.add("--speaker-gain", simulation.speaker_gain_db, "Simulated: the speaker's gain in dB").range(-120, 20);
    arguments.add("--seed", simulation.seed, "Simulated: draws the clocks, latencies and gains, with the name");
}

Point point_flag(const std::string& flag, const std::string& text, double default_z) {
    const auto point = parse_point(text, default_z);
    if (!point) {
        throw Error(kUsage, "{}: \"{}\" is not X,Y or X,Y,Z in metres.", flag, text);
    }
    return *point;
}

SimulationOptions simulation_of(const Flags& flags) {
    SimulationOptions options = flags.simulation;
    options.name = flags.name;
    options.self_distance_m = flags.self_distance_m;
    options.rate_hz = flags.card.rate_hz;
    options.buffer_s = flags.card.buffer_s;
    options.walls.size_m = point_flag("--room-size", flags.room_size, options.walls.size_m.z);
    if (!flags.seat.empty()) {
        options.seat_m = point_flag("--seat", flags.seat, kDeskHeightM);
    }
    return options;
}

void list_devices() {
    const PortAudioHost host;
    if (host.devices().empty()) {
        std::cout << "This machine has no sound device. `tutti-node --simulate DIR` needs none.\n";
        return;
    }
    std::cout << "number  in  out     Hz  name\n";
    for (const DeviceInfo& device : host.devices()) {
        std::cout << fmt::format("{:6} {:3} {:4} {:6}  {} ({}{})\n", device.index, device.inputs, device.outputs,
                                 device.rate_hz, printable(device.name), device.system,
                                 device.default_output ? ", default" : "");
    }
}

v1::Hello hello_of(const Flags& flags, const Token& token) {
    check_node_id(flags.name);
    make_folder(flags.state_dir, Readers::kOwner);
    v1::Hello hello = make_hello(v1::ROLE_NODE, token);
    hello.mutable_node()->set_id(flags.name);
    hello.mutable_node()->set_key(machine_key(flags.state_dir));
    hello.mutable_node()->set_self_distance_m(flags.self_distance_m);
    hello.mutable_node()->set_limit_db(flags.limit_db);
    return hello;
}

void serve(const Flags& flags) {
    const Token token = read_token(flags.relay.required_token_file());
    const v1::Hello hello = hello_of(flags, token);
    // Two of one name and key would push each other out of the room for ever.
    const Descriptor lock = lock_file(flags.state_dir / (flags.name + ".lock"));

    const bool simulated = !flags.simulation.folder.empty();
    RealLoop loop(simulated ? simulated_host_clock(simulation_of(flags)) : HostClock());
    loop.catch_signals();
    const Timer watchdog = report_to_systemd(loop, "Running as " + flags.name);
    const auto open_device = [&] {
        return simulated ? open_simulated_device(simulation_of(flags)) : open_portaudio_device(flags.card);
    };

    const auto dialer = make_tls_dialer(loop, flags.relay.address, token.pin, Caller::kService);
    Node node(loop, *dialer, hello, open_device, flags.record_limit_s);
    loop.run_until([&] { return loop.interrupted() || node.failure(); });
    node.leave();
    loop.run_for(std::min<Duration>(node.card_lead() + 50ms, 400ms));  // until the fade has left the card
    exit_soon(node.failure());                                         // closing an unplugged device can hang for ever
    if (node.failure()) {
        throw Error(*node.failure());
    }
}

}  // namespace
}  // namespace tutti

int main(int argc, char** argv) {
    using namespace tutti;
    return run_program("tutti-node", [&] {
        Flags flags;
        Arguments arguments("tutti-node", "Makes this machine one speaker and one microphone of a room.");
        declare(arguments, flags);
        if (start_daemon(arguments, "tutti-node", argc, argv)) {
            flags.list_devices ? list_devices() : serve(flags);
        }
    });
}
