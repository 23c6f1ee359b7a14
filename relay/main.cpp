#include <sys/resource.h>

#include "common/base/files.h"
#include "common/cli/daemon.h"
#include "common/cli/program.h"
#include "common/discovery/announcer.h"
#include "common/net/real_loop.h"
#include "common/net/tls.h"
#include "relay/status/pages.h"

namespace tutti {
namespace {

/// A full room and its handshakes need more than the usual 1024.
void allow_many_connections() {
    rlimit files{};
    if (::getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = std::max<rlim_t>(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 4096));
        ::setrlimit(RLIMIT_NOFILE, &files);
    }
}

/// For scripts that started the relay on a free port. A full disk must not keep the relay from starting.
void note_address(const std::filesystem::path& file, const Address& address) {
    try {
        write_file(file, address.text() + "\n");
    } catch (const Error& error) {
        log::warning("{}", error.what());
    }
}

void serve(const std::string& room, const Address& address, const std::optional<std::string>& metrics,
           const std::filesystem::path& state_dir, const Upkeep& upkeep) {
    allow_many_connections();
    make_folder(state_dir, Readers::kOwner);
    const Descriptor lock = lock_file(state_dir / "relay.lock");
    RealLoop loop;
    loop.catch_signals();
    TlsListener listener(loop, address);  // first, so that whoever sees the tokens can connect
    Credentials credentials(state_dir);
    Relay relay(loop, credentials, state_dir, upkeep);
    listener.accept(credentials.key(),
                    [&relay](std::shared_ptr<Connection> connection) { relay.accept(std::move(connection)); });
    std::optional<StatusServer> status;
    if (metrics) {
        status.emplace(loop, parse_address(*metrics), "--metrics",
                       [&relay](std::string_view path) { return status_page(relay, path); });
        log::info("Serving http://{0}/metrics and http://{0}/health", status->address().text());
    }
    const auto announcement = announce_room(room, credentials.key().pin(), listener.address());
    note_address(state_dir / "address", listener.address());
    log::info("Listening on {}, with its state in {}", listener.address().text(), state_dir.string());

    const Timer wake = loop.every(250ms, [&relay, sleep = SleepWatch()]() mutable {
        if (std::exchange(sleep, {}).slept()) {
            relay.begin_timeline();
        }
    });
    loop.run_until([&loop] { return loop.interrupted(); });
}

}  // namespace
}  // namespace tutti

int main(int argc, char** argv) {
    using namespace tutti;
    return run_program("tutti-relay", [&] {
        std::string listen = fmt::format(":{}", kDefaultPort);
        std::filesystem::path state_dir = default_state_dir("relay");
        Arguments arguments("tutti-relay", "Keeps one room's time and layout, and routes its sound.");
        arguments.add("--listen", listen, "No host is every address; port 0 is a free one").value_name("HOST:PORT");
        arguments.add("--state-dir", state_dir, "Where the key, the tokens and the layouts are kept");
        std::string room = host_name();
        arguments.add("--room", room, "The room's name, which is announced by mDNS").value_name("NAME");
        std::optional<std::string> metrics;
        arguments.add("--metrics", metrics, "Serve /metrics and /health here, to anyone who can reach it")
            .value_name("HOST:PORT");
        bool manual = false;
        arguments.flag("--manual", manual, "Beep only when an operator asks, and not when a node joins or restarts");
        double resync_s = 0;
        arguments.add("--resync", resync_s, "Check each node's latency by ear this often; 0 is never")
            .value_name("SECONDS")
            .range(0, 86400);
        if (start_daemon(arguments, "tutti-relay", argc, argv)) {
            serve(room, parse_address(listen), metrics, state_dir, {.automatic = !manual, .resync_s = resync_s});
        }
    });
}
