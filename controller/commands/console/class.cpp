#include "controller/commands/console/class.h"

#include <csignal>
#include <list>

#include <nlohmann/json.hpp>

#include "common/base/text.h"
#include "common/cli/known_rooms.h"
#include "controller/commands/console/serving.h"
#include "controller/console/server/link.h"
#include "controller/demo/child_process.h"

namespace tutti::commands {
namespace {

namespace fs = std::filesystem;

struct ClassCall {
    ConsoleFlags console;
    std::string relay_listen = fmt::format(":{}", kDefaultPort);
    std::optional<fs::path> state_dir;
    bool no_open = false;
};

/// A relay and a worker for the length of a lesson. The tokens and the layout stay for the next one.
class OwnRoom {
public:
    OwnRoom(RealLoop& loop, fs::path state_dir, const std::string& listen) : state_dir_(std::move(state_dir)) {
        make_folder(state_dir_, Readers::kOwner);
        const fs::path address_file = state_dir_ / "address";
        if (!relay_runs()) {
            fs::remove(address_file);
            start("relay", {"--listen", listen, "--state-dir", state_dir_, "--manual"});
        }
        for (const HostTime deadline = loop.now() + 30s; !exists(address_file); loop.run_for(20ms)) {
            if (loop.interrupted()) {
                throw Error("interrupted", "Interrupted.");
            }
            if ((!processes_.empty() && processes_.front().wait()) || loop.now() > deadline) {
                throw Error("cannot_start", "The relay did not start (--relay-listen sets its address). {}",
                            last_words("relay"));
            }
        }
        bound_ = parse_address(read_file(address_file, 256));
    }

    void start_worker() { start("compute", {"--relay", access("compute").address, "--token-file", token("compute")}); }

    [[nodiscard]] RelayFlags access(const std::string& role) const {
        return {HostedRoom{bound_}.local_address(), token(role), role};
    }
    [[nodiscard]] fs::path token(const std::string& role) const { return state_dir_ / (role + ".token"); }
    [[nodiscard]] const Address& bound() const { return bound_; }

private:
    [[nodiscard]] bool relay_runs() const {
        try {
            lock_file(state_dir_ / "relay.lock");
            return false;
        } catch (const Error& error) {
            return error.code() == "already_running";
        }
    }

    void start(const std::string& part, std::vector<std::string> words) {
        const fs::path program = fs::read_symlink("/proc/self/exe").parent_path() / ("tutti-" + part);
        words.insert(words.begin(), {program, "--config", "/dev/null"});
        fs::remove(log_file(part));
        processes_.emplace_back(words, log_file(part), log_file(part));
    }

    [[nodiscard]] fs::path log_file(const std::string& part) const { return state_dir_ / (part + ".log"); }

    [[nodiscard]] std::string last_words(const std::string& part) const {
        const std::string log = exists(log_file(part)) ? read_file(log_file(part), 1 << 20) : "";
        return std::string(split(trimmed(log), '\n').back());
    }

    fs::path state_dir_;
    Address bound_;
    std::list<ChildProcess> processes_;
};

/// Also if the call is unclear about which, for that must be an error and not a new room.
bool has_room(const RelayFlags& flags) {
    return !flags.token_file.empty() || !flags.address.empty() || !flags.named_room.empty() ||
           !known_rooms(flags.role).empty();
}

void count_nodes(RoomFollower& follower) {
    auto count = [&follower, told = std::optional<std::size_t>()](RoomFollower::Change) mutable {
        const std::size_t online = online_count(follower.room());
        if (std::exchange(told, online) != online) {
            tell(online == 0 ? "Waiting for laptops to join"
                             : fmt::format("{} laptop{} here", online, online == 1 ? " is" : "s are"));
        }
    };
    count(RoomFollower::Change::kRoom);
    follower.observe(count);
}

void run(const Context& context, const ClassCall& call) {
    ConsoleOptions options = console_options(call.console);
    options.hold_rounds = true;
    const Address relay_listen = parse_listener(call.relay_listen, {});
    RealLoop loop;
    loop.catch_signals();
    std::optional<OwnRoom> own;
    std::string joining;
    if (call.state_dir || !has_room(context.relay)) {
        own.emplace(loop, call.state_dir.value_or(default_state_dir("relay")), relay_listen.text());
        const Address address = reachable_address(own->bound(), options.host);
        options.join_command = fmt::format("tutti-node --relay {} --token-file node.token", address.text());
        joining = fmt::format("On each laptop, with a copy of {}:\n\n  {}\n\n", own->token("node").string(),
                              options.join_command);
    }
    const RelayFlags relay = own ? own->access("operator") : context.relay;
    ServedConsole served(loop, relay, call.console, options);
    if (own && served.console().room().workers() == 0) {
        own->start_worker();
    }
    Json result{{"url", served.console().link()}, {"relay", relay.address}, {"token_file", relay.token_file}};
    result["node_token_file"] = own ? Json(own->token("node")) : Json();
    context.print(result, fmt::format("{}The console, until Ctrl-C:\n\n  {}\n\n", joining, served.console().link()));
    if (!call.no_open) {
        served.show_in_browser();
    }
    count_nodes(served.console().follower());
    served.run();
}

}  // namespace

void lesson(Arguments& arguments, Context& context) {
    const auto call = std::make_shared<ClassCall>();
    Arguments command = arguments.command("class", "Run a lesson: a relay if none is set up, and the console",
                                          [call, &context] { run(context, *call); });
    add_console_flags(command, call->console);
    command.add("--relay-listen", call->relay_listen, "Where a relay of its own listens").value_name("HOST:PORT");
    command.add("--state-dir", call->state_dir, "Run a relay of its own, with its tokens and layouts here")
        .value_name("DIR");
    command.flag("--no-open", call->no_open, "Only print the console's link");
}

}  // namespace tutti::commands
