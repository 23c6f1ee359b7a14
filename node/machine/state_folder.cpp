#include "node/machine/state_folder.h"

#include <array>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/trust/secrets.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kHashBytes = 16;
constexpr std::string_view kPausePrefix = "tutti-pause1:";
constexpr int kPauseFlags = O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;

}  // namespace

Descriptor StateFolder::try_lock(bool shared) const {
    make_folder(path_, Readers::kOwner);
    Descriptor folder(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!folder) {
        throw Error("unreadable_file", "Cannot read {}: {}. Check its permissions, or choose another --state-dir.",
                    path_.string(), system_cause());
    }
    return ::flock(folder.get(), (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0 ? std::move(folder) : Descriptor();
}

std::string StateFolder::home() const {
    return sha256(fs::canonical(path_).string()).substr(0, kHashBytes);
}

void StateFolder::pause(std::optional<WallTime> until) const {
    write_pause(fmt::format("{}{}\n", kPausePrefix, until ? std::to_string(until->time_since_epoch().count()) : ""));
}

void StateFolder::resume() const {
    write_pause("");
}

// In place, since the user may have no right to replace it.
void StateFolder::write_pause(const std::string& text) const {
    if (std::error_code ignored; !fs::exists(path_ / "node.key", ignored)) {
        throw Error("no_node", "No node keeps its state in {}. Give the --state-dir that the node was started with.",
                    path_.string());
    }
    const fs::path path = path_ / "paused";
    Descriptor file(::open(path.c_str(), O_WRONLY | kPauseFlags));
    if (!file && errno == ENOENT) {
        file = Descriptor(::open(path.c_str(), O_WRONLY | O_CREAT | kPauseFlags, 0666));
    }
    // A full disk takes no text, but still takes a length, and that is enough to pause.
    if (!file || (!write_all(file, text) && errno != ENOSPC) || ::ftruncate(file.get(), std::ssize(text)) != 0) {
        throw Error("unwritable_file", "Cannot write {}: {}. Check its permissions.", path.string(), system_cause());
    }
}

// Whatever cannot be understood, such as a later release's text, pauses: the microphone errs on the closed side.
bool StateFolder::paused() const {
    const Descriptor file(::open((path_ / "paused").c_str(), O_RDONLY | kPauseFlags));
    if (!file) {
        return errno != ENOENT;
    }
    std::array<char, 64> buffer{};
    const ssize_t count = ::read(file.get(), buffer.data(), buffer.size());
    const std::string_view text(buffer.data(), std::max<ssize_t>(count, 0));
    const auto until_s =
        text.starts_with(kPausePrefix) ? parse_number(trimmed(text.substr(kPausePrefix.size()))) : std::nullopt;
    const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
    return until_s ? now.count() < *until_s : count != 0;
}

}  // namespace tutti
