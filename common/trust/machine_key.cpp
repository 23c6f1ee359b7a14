#include "common/trust/machine_key.h"

#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/text.h"
#include "common/trust/secrets.h"

namespace tutti {

std::string machine_key(const std::filesystem::path& state_dir) {
    constexpr std::string_view kPrefix = "tutti-node-key1:";
    constexpr std::size_t kBytes = 16;
    const std::filesystem::path path = state_dir / "node.key";
    if (!std::filesystem::exists(path)) {
        write_file(path, fmt::format("{}{}\n", kPrefix, to_hex(random_bytes(kBytes))), Readers::kOwner);
    }
    const std::string text = read_file(path, 4096);
    const auto key =
        text.starts_with(kPrefix) ? from_hex(trimmed(std::string_view(text).substr(kPrefix.size()))) : std::nullopt;
    if (!key || key->size() != kBytes) {
        throw Error("bad_key", "{} is damaged, or from a newer Tutti. Delete it, and the node makes a new one.",
                    path.string());
    }
    return *key;
}

}  // namespace tutti
