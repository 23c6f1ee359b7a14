#include "controller/setup/backup.h"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/trust/base64.h"
#include "common/trust/relay_key.h"
#include "common/trust/secrets.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;
using Files = std::map<std::string, std::string>;

constexpr int kVersion = 1;

/// A name of one or two plain parts, so that unpacking stays within the folder.
bool is_state_name(std::string_view name) {
    const auto is_letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.'; };
    const auto is_part = [&](std::string_view part) {
        return !part.empty() && part[0] != '.' && std::ranges::all_of(part, is_letter);
    };
    const auto parts = split(name, '/');
    return parts.size() <= 2 && std::ranges::all_of(parts, is_part);
}

Files read_once(const fs::path& state_dir) {
    Files files;
    std::error_code error;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(state_dir, error)) {
        const std::string name = entry.path().lexically_relative(state_dir);
        const bool passing = name == "address" || name.ends_with(".lock") || name.ends_with(".tmp");
        std::error_code gone;
        if (passing || !is_state_name(name) || !fs::is_regular_file(entry.symlink_status(gone))) {
            continue;
        }
        try {
            files[name] = read_file(entry.path(), kMaxBackupBytes);
        } catch (const Error&) {
            if (fs::exists(entry.path(), gone)) {  // otherwise the relay has just dropped its oldest layout
                throw;
            }
        }
    }
    if (error == std::errc::permission_denied) {
        throw Error("unreadable_file", "Cannot read {}: {}. Use sudo.", state_dir.string(), error.message());
    }
    if (!files.contains("relay.key")) {
        throw Error("no_room", "{} is no relay's state folder, since it has no relay.key.", state_dir.string());
    }
    return files;
}

/// Takes one line's fields. False if they make no sense.
bool take(Backup& backup, const std::vector<std::string_view>& fields) {
    const bool file = fields[0] == "file" && fields.size() >= 2 && is_state_name(fields[1]);
    const std::size_t last = file ? 2 : 1;
    const auto bytes = from_base64(std::string(fields.size() > last ? fields[last] : ""));
    if (!bytes || !(file || fields[0] == "room" || fields[0] == "config")) {
        return false;
    }
    (file ? backup.files[std::string(fields[1])] : fields[0] == "room" ? backup.room : backup.config) = *bytes;
    return true;
}

std::string body_of(const Backup& backup) {
    std::string text = fmt::format("{}{}\nroom {}\nconfig {}\n", kBackupPrefix, kVersion, to_base64(backup.room),
                                   to_base64(backup.config));
    for (const auto& [name, content] : backup.files) {
        text += fmt::format("file {} {}\n", name, to_base64(content));
    }
    return text;
}

}  // namespace

Files read_state_folder(const fs::path& state_dir) {
    // Each file is replaced in one step, but a token's rotation spans two. So read until nothing moves.
    Files files = read_once(state_dir);
    for (int turn = 0; turn < 10; ++turn) {
        if (Files again = read_once(state_dir); std::exchange(files, again) == again) {
            break;
        }
    }
    return files;
}

std::vector<std::string> damaged_files(const Backup& backup) {
    std::vector<std::string> names;
    try {
        RelayKey::from_pem(backup.files.at("relay.key"), "");
    } catch (const Error&) {
        names.emplace_back("relay.key");
    }
    for (const auto& [name, content] : backup.files) {
        if (name.ends_with(".json") && name.find('/') == std::string::npos && !nlohmann::json::accept(content)) {
            names.push_back(name);
        }
    }
    return names;
}

std::string to_text(const Backup& backup) {
    const std::string body = body_of(backup);
    return body + "sha256 " + to_hex(sha256(body)) + "\n";
}

Backup parse_backup(std::string_view text, const std::string& origin) {
    const std::size_t start = text.substr(0, 4096).find(kBackupPrefix);
    const auto lines = split(start == std::string_view::npos ? "" : text.substr(start + kBackupPrefix.size()), '\n');
    const auto version = parse_number(trimmed(lines[0]));
    if (version && *version > kVersion) {
        throw Error("newer_format", "{} is a backup of version {}, and this program reads version {}. Upgrade Tutti.",
                    origin, *version, kVersion);
    }
    if (version != kVersion) {
        throw Error("bad_backup", "{} is no backup. `tutti backup FILE` makes one.", origin);
    }
    Backup backup;
    for (std::size_t index = 1; index < lines.size(); ++index) {
        const auto fields = split(trimmed(lines[index]), ' ');
        if (fields[0] == "sha256" && fields.back() == to_hex(sha256(body_of(backup))) &&
            backup.files.contains("relay.key")) {
            return backup;
        }
        if (!fields[0].empty() && !take(backup, fields)) {
            break;
        }
    }
    throw Error("bad_backup", "{} is damaged or cut short, so nothing was restored. Copy it again.", origin);
}

void check_room_for(const fs::path& state_dir, bool force) {
    if (!force && fs::exists(state_dir) && !fs::is_empty(state_dir)) {
        throw Error("room_exists", "{} is not empty. With --force it is renamed, and the backup takes its place.",
                    state_dir.string());
    }
}

void unpack(Steps& steps, const Backup& backup, const fs::path& state_dir) {
    fs::path folder = fs::weakly_canonical(fs::absolute(state_dir));
    folder = folder.has_filename() ? folder : folder.parent_path();
    steps.folder(folder.parent_path(), 0755);
    const ScratchFolder scratch(".restoring", folder.parent_path());
    const fs::path draft = scratch.path() / "state";
    for (const auto& [name, content] : backup.files) {
        make_folder((draft / name).parent_path(), Readers::kOwner);
        write_file(draft / name, content, Readers::kOwner);
    }
    fs::permissions(draft, fs::perms::owner_all);
    if (fs::exists(folder) && !fs::is_empty(folder)) {
        const Descriptor lock = lock_file(folder / "relay.lock");
        fs::path aside;
        for (int number = 1; aside.empty() || fs::exists(aside); ++number) {
            aside = fmt::format("{}~{}", folder.string(), number);
        }
        fs::rename(folder, aside);
        steps.done.push_back(fmt::format("Kept the earlier state as {}.", aside.string()));
    }
    fs::rename(draft, folder);
    steps.done.push_back(fmt::format("Restored {} files to {}.", backup.files.size(), folder.string()));
    for (const std::string& name : damaged_files(backup)) {
        log::warning("{} was damaged when this backup was made. Take it from an earlier one.", name);
    }
}

}  // namespace tutti
