#include "common/cli/daemon.h"

#include <array>
#include <cstdlib>
#include <thread>

#include <unistd.h>

namespace tutti {

const std::filesystem::path& RelayFlags::required_token_file() const {
    if (token_file.empty()) {
        throw Error(kUsage,
                    "No token was given. Pass --token-file with {}.token from the relay's state folder, or set "
                    "TUTTI_TOKEN_FILE.",
                    role);
    }
    return token_file;
}

void add_relay_flags(Arguments& arguments, RelayFlags& flags, const std::string& role) {
    flags.role = role;
    arguments.add("--relay", flags.address, "The room's relay").value_name("HOST:PORT").env("TUTTI_RELAY");
    arguments.add("--token-file", flags.token_file, "The relay's " + role + ".token").env("TUTTI_TOKEN_FILE");
}

bool start_daemon(Arguments& arguments, const std::string& program, int argc, const char* const* argv) {
    std::string level = "info";
    arguments.add("--log-level", level, "The least that is logged").one_of({"debug", "info", "warning", "error"});
    const bool parsed = arguments.parse(argc, argv);
    log::start(program, level);
    return parsed;
}

std::filesystem::path default_state_dir(const std::string& part) {
    const auto variable = [](const char* name) {
        const char* value = std::getenv(name);
        return std::filesystem::path(value == nullptr ? "" : value);
    };
    if (!variable("STATE_DIRECTORY").empty()) {
        return variable("STATE_DIRECTORY");
    }
    const auto state = variable("XDG_STATE_HOME");
    return (state.empty() ? variable("HOME") / ".local/state" : state) / "tutti" / part;
}

std::string host_name() {
    std::array<char, 256> name{};
    ::gethostname(name.data(), name.size() - 1);
    return name.data();
}

void exit_soon(const std::optional<Error>& failure) {
    std::thread([failure] {
        std::this_thread::sleep_for(std::chrono::milliseconds(500));
        if (failure) {
            log::write(log::Level::kError, failure->what());
        }
        ::_exit(failure ? 1 : 0);
    }).detach();
}

}  // namespace tutti
