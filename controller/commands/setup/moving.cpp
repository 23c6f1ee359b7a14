#include "controller/commands/setup/moving.h"

#include <nlohmann/json.hpp>

#include "common/base/files.h"
#include "common/base/text.h"
#include "common/cli/machine_paths.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;

struct MovingCall {
    fs::path file;
    std::optional<fs::path> state_dir;
    Hosting hosting;
    bool force = false;
};

/// An earlier backup of the same room may be replaced, as by a nightly job.
bool holds_something_else(const fs::path& file, const Backup& backup) {
    if (std::error_code ignored; !fs::is_regular_file(file, ignored) || fs::is_empty(file, ignored)) {
        return false;
    }
    try {
        return parse_backup(read_file(file, kMaxBackupBytes), "").files.at("relay.key") != backup.files.at("relay.key");
    } catch (const Error&) {
        return true;
    }
}

void back_up(const Context& context, const MovingCall& call) {
    Backup backup{.room = call.state_dir ? context.relay.named_room : chosen_hosted_room(context)};
    if (!call.state_dir) {
        backup.config = read_file(room_config_file(backup.room), 1 << 20);
    }
    backup.files = read_state_folder(call.state_dir.value_or(room_state_folder(backup.room)));
    if (const auto damaged = damaged_files(backup); !call.force && !damaged.empty()) {
        throw Error("damaged_file",
                    "The relay's state has damage in {}, so {} was not written. Restore an earlier backup, or add "
                    "--force to save the state as it is.",
                    joined(damaged), call.file.string());
    }
    if (!call.force && holds_something_else(call.file, backup)) {
        throw Error("file_exists", "{} is there, and is no backup of this room. Choose another name, or add --force.",
                    call.file.string());
    }
    const std::string text = to_text(backup);
    if (text.size() > kMaxBackupBytes) {
        throw Error("file_too_large", "The state comes to more than {} MiB. Does its folder hold other things?",
                    kMaxBackupBytes >> 20);
    }
    write_file(call.file, text, Readers::kOwner);
    context.print(
        {{"file", call.file}, {"room", backup.room}, {"files", backup.files.size()}, {"size_bytes", text.size()}},
        fmt::format("Wrote {} files to {}. It holds the room's key and tokens, so keep it as a secret.\n",
                    backup.files.size(), printable(call.file.string())));
}

void restore(const Context& context, MovingCall call) {
    const Backup backup = parse_backup(read_file(call.file, kMaxBackupBytes), call.file.string());
    Steps steps;
    if (call.state_dir) {
        check_room_for(*call.state_dir, call.force);
        unpack(steps, backup, *call.state_dir);
        print_steps(context, steps, {{"room", backup.room}}, "Start tutti-relay with that --state-dir.\n");
        return;
    }
    call.hosting.room = context.relay.named_room.empty() ? backup.room : context.relay.named_room;
    if (call.hosting.room.empty()) {
        throw Error(kUsage, "The room in {} has no name. Give it one with --room.", call.file.string());
    }
    require_admin("restore FILE");
    host_from_backup(steps, call.hosting, backup, call.force);
    print_hosted(
        context, steps, call.hosting.room,
        "Its tokens are those of the backup's day, so revoke again any that you revoked since.\n"
        "Laptops find it at its old name or address, or by mDNS. Where none of those leads here, run on each:");
}

}  // namespace

void add_moving_commands(Arguments& arguments, Context& context) {
    const auto call = std::make_shared<MovingCall>();
    Arguments command = arguments.command("backup", "Write a relay's key, tokens and layouts to one file",
                                          [call, &context] { back_up(context, *call); });
    command.add("file", call->file, "The file to write").required();
    command.add("--state-dir", call->state_dir, "Of a relay that was started by hand");
    command.flag("--force", call->force, "Replace a file that is no backup of this room, or save a damaged state");

    command = arguments.command("restore", "Set a room up on this machine from its backup",
                                [call, &context] { restore(context, *call); });
    command.add("file", call->file, "What `tutti backup` wrote").required();
    command.add("--state-dir", call->state_dir, "Only write this folder, for a relay that is started by hand");
    command.flag("--force", call->force, "Rename a state folder that is in the way");
    add_hosting_flags(command, call->hosting);
}

}  // namespace tutti
