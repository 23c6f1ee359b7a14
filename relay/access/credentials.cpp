#include "relay/access/credentials.h"

#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/trust/secrets.h"
#include "common/trust/token.h"
#include "common/wire/limits.h"
#include "relay/room/record_file.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;

constexpr std::uint32_t kStoreVersion = 1;
constexpr std::size_t kMaxKeyBytes = 64 << 10;
constexpr const char* kStoreName = "tokens.json";

RelayKey load_key(const fs::path& state_dir) {
    const fs::path path = state_dir / "relay.key";
    if (!fs::exists(path)) {
        if (fs::exists(state_dir / kStoreName)) {
            throw Error("bad_key",
                        "{} is missing, and the tokens are pinned to it. Restore it, or delete {} to get new tokens.",
                        path.string(), kStoreName);
        }
        write_file(path, RelayKey::generate().to_pem(), Readers::kOwner);
    }
    return RelayKey::from_pem(read_file(path, kMaxKeyBytes), path.string());
}

// The store is written last, so that a start that is cut short begins again.
void issue_tokens(const fs::path& state_dir, const RelayKey& key) {
    v1::TokenStore store;
    store.set_version(kStoreVersion);
    for (const v1::Role role : {v1::ROLE_OPERATOR, v1::ROLE_NODE, v1::ROLE_COMPUTE}) {
        const Token token{role_name(role) + "-" + to_hex(random_bytes(4)), random_bytes(24), key.pin()};
        write_file(state_dir / (role_name(role) + ".token"), to_line(token), Readers::kOwner);
        v1::TokenStore::Entry& entry = *store.add_tokens();
        entry.set_id(token.id);
        entry.set_role(role);
        entry.set_secret_sha256(sha256(token.secret));
    }
    write_record(state_dir / kStoreName, store);
    log::info("Wrote operator.token, node.token and compute.token into {}", state_dir.string());
}

v1::TokenStore load_store(const fs::path& state_dir, const RelayKey& key) {
    const fs::path path = state_dir / kStoreName;
    if (!fs::exists(path)) {
        issue_tokens(state_dir, key);
    }
    v1::TokenStore store;
    read_record(path, kStoreVersion, "Restore it, or delete it to get new tokens.", store);
    return store;
}

}  // namespace

std::string role_name(v1::Role role) {
    return role == v1::ROLE_OPERATOR  ? "operator"
           : role == v1::ROLE_NODE    ? "node"
           : role == v1::ROLE_COMPUTE ? "compute"
                                      : "unknown";
}

Credentials::Credentials(const fs::path& state_dir) : key_(load_key(state_dir)), store_(load_store(state_dir, key_)) {}

void Credentials::check(const v1::Hello& hello) const {
    // A newer client speaks the version that Welcome names, so only a version from before the first is refused.
    if (hello.protocol() == 0) {
        throw Error("wrong_version", "The relay speaks protocol {}, and this client names none. Upgrade it.",
                    kProtocol);
    }
    for (const v1::TokenStore::Entry& entry : store_.tokens()) {
        if (entry.id() != hello.token_id() || !same_secret(entry.secret_sha256(), sha256(hello.token_secret()))) {
            continue;
        }
        if (entry.role() != hello.role()) {
            throw Error("wrong_role", "This token is for the {} role. Use {}.token from the relay's state folder.",
                        role_name(entry.role()), role_name(hello.role()));
        }
        return;
    }
    throw Error("wrong_token", "The relay does not accept this token. Copy {}.token from its state folder again.",
                role_name(hello.role()));
}

}  // namespace tutti
