#pragma once

#include <map>

#include "controller/setup/steps.h"

/// A relay's state as one file. docs/files.md has the format.
namespace tutti {

inline constexpr std::string_view kBackupPrefix = "tutti-backup";
inline constexpr std::size_t kMaxBackupBytes = 512 << 20;

struct Backup {
    std::string room;
    std::string config;                        ///< The room's own config file. Empty if it has none.
    std::map<std::string, std::string> files;  ///< By their paths within the state folder.

    bool operator==(const Backup&) const = default;
};

/// The relay may be running. Throws `no_room` or `unreadable_file`.
std::map<std::string, std::string> read_state_folder(const std::filesystem::path& state_dir);

/// The key and the records that a relay could not read. Earlier layouts do not count, as it passes over those.
std::vector<std::string> damaged_files(const Backup& backup);

std::string to_text(const Backup& backup);
/// Throws `bad_backup` or `newer_format`.
Backup parse_backup(std::string_view text, const std::string& origin);

/// Throws `room_exists` if the folder holds anything, unless `force` allows it.
void check_room_for(const std::filesystem::path& state_dir, bool force);
/// Writes the state folder in one step. One that is there is renamed. Throws `already_running` if a relay has it.
void unpack(Steps& steps, const Backup& backup, const std::filesystem::path& state_dir);

}  // namespace tutti
