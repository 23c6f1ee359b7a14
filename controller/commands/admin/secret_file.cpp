#include "controller/commands/admin/secret_file.h"

#include <fstream>

#include <unistd.h>

#include "common/base/error.h"
#include "common/base/files.h"
#include "controller/setup/backup.h"

namespace tutti {

namespace fs = std::filesystem;

void check_place_for_secret(const fs::path& file, const fs::path& own_token) {
    std::error_code ignored;
    const fs::path folder = fs::absolute(file).parent_path();
    if (::access(folder.c_str(), W_OK) != 0) {
        throw Error("unwritable_file", "Cannot write in {}: {}. Choose another place.", folder.string(),
                    system_cause());
    }
    const ScratchFolder trial(".tutti", folder);  // permissions do not show a full disk
    if (fs::is_directory(file, ignored)) {
        throw Error("unwritable_file", "{} is a folder. Give a file's name.", file.string());
    }
    std::string head(16 << 10, '\0');  // a chain of certificates may come before its key
    if (fs::is_regular_file(file, ignored)) {
        std::ifstream(file).read(head.data(), std::ssize(head));
    }
    const char* held = fs::equivalent(file, own_token, ignored)             ? "the token that this command uses"
                       : head.starts_with(kBackupPrefix)                    ? "a backup"
                       : head.find("PRIVATE KEY-----") != std::string::npos ? "a private key"
                                                                            : nullptr;
    if (held != nullptr) {
        throw Error("file_exists", "{} holds {}. Choose another name.", file.string(), held);
    }
}

}  // namespace tutti
