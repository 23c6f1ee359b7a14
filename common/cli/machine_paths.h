#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// Where Tutti's files lie on a machine. `$TUTTI_ROOT` stands in for `/`, as for a disk image or a trial.
namespace tutti {

/// Empty if it is not set.
std::filesystem::path path_variable(const char* name);

/// Where the running program stands, with the others beside it.
std::filesystem::path program_folder();

std::filesystem::path machine_root();
/// `/etc/tutti`
std::filesystem::path system_config_folder();
/// `~/.config/tutti`, by XDG's rules.
std::filesystem::path user_config_folder();
/// `~/.local/state/tutti`, by XDG's rules.
std::filesystem::path user_state_folder();

/// The files of that name that exist: the user's, and then the system's. None for an empty name.
std::vector<std::filesystem::path> config_files(const std::string& name);

/// The settings of a room whose relay runs on this machine.
std::filesystem::path room_config_file(const std::string& room);
std::filesystem::path room_state_folder(const std::string& room);
/// Where the system's or a user's config folder keeps a join code of an operator or a worker.
std::filesystem::path join_file(const std::filesystem::path& folder, const std::string& room, const std::string& role);

/// These two belong to the machine, whoever logs in.
std::filesystem::path node_join_file();
std::filesystem::path node_state_folder();

}  // namespace tutti
