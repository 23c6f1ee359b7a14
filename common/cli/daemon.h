#pragma once

#include <optional>

#include "common/base/error.h"
#include "common/base/log.h"
#include "common/cli/arguments.h"

/// What the programs' entry points share.
namespace tutti {

/// How a client finds and enters its relay.
struct RelayFlags {
    std::string address;  ///< Several are joined by commas. Empty if none is known.
    std::filesystem::path token_file;
    std::string role;
    std::string named_room;   ///< As `--room` gave it.
    std::string room;         ///< The name of the room that the token is for, where that is known.
    bool set_up = false;      ///< The token is one that `tutti setup` put on this machine.
    std::string why_no_room;  ///< For the command that turns out to need one.

    /// Throws `usage` if there is none.
    [[nodiscard]] const std::filesystem::path& required_token_file() const;
};

/// What the flags leave open is taken from the rooms that were set up on this machine.
void add_relay_flags(Arguments& arguments, RelayFlags& flags, const std::string& role);

/// Adds `--log-level` and the config file, parses the call and starts the log. False if the call only asked for help or
/// the version.
bool start_daemon(Arguments& arguments, const std::string& program, int argc, const char* const* argv);

/// `$STATE_DIRECTORY` under systemd, and otherwise `tutti/PART` in the user's XDG state folder.
std::filesystem::path default_state_dir(const std::string& part);

std::string host_name();

/// Ends the process half a second from now, if it has not ended by itself: with `failure` and status 1, or else with 0.
void exit_soon(const std::optional<Error>& failure);

}  // namespace tutti
