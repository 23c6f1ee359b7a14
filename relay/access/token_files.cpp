#include "relay/access/token_files.h"

#include <algorithm>
#include <ctime>

#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/trust/secrets.h"
#include "relay/room/record_file.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;
using Entry = v1::TokenStore::Entry;

constexpr std::uint32_t kStoreVersion = 1;
constexpr int kMaxTokens = 2000;
constexpr std::size_t kMaxNoteBytes = 200;

}  // namespace

fs::path TokenFiles::file_of(v1::Role role) const {
    return folder_ / (role_name(role) + ".token");
}

std::string TokenFiles::filed_id(v1::Role role) const {
    try {
        return read_token(file_of(role)).id;
    } catch (const Error&) {
        return "";
    }
}

v1::TokenStore TokenFiles::read() const {
    v1::TokenStore store;
    if (fs::exists(folder_ / kTokenStoreName)) {
        read_record(folder_ / kTokenStoreName, kStoreVersion, "Restore it, or delete it to get new tokens.", store);
    }
    store.set_version(kStoreVersion);
    return store;
}

void TokenFiles::fill_gaps() const {
    v1::TokenStore store = read();
    const bool first_start = store.tokens().empty();
    std::vector<std::pair<v1::Role, Token>> issued;
    for (const v1::Role role : kRoles) {
        if (first_start) {  // files of an earlier store would look whole, and open nothing
            std::error_code ignored;
            fs::remove(file_of(role), ignored);
        }
        if (!fs::exists(file_of(role))) {
            issued.emplace_back(role, issue(store, role, ""));
        }
    }
    if (!issued.empty()) {
        write_record(folder_ / kTokenStoreName, store);
    }
    for (const auto& [role, token] : issued) {
        write_file(file_of(role), to_line(token), Readers::kOwner);
        log::info("Wrote the token {} to {}", token.id, file_of(role).string());
    }
}

Token TokenFiles::issue(v1::TokenStore& store, v1::Role role, const std::string& note) const {
    if (store.tokens_size() >= kMaxTokens) {
        throw Error("bad_request", "The relay has {} tokens, which is its limit. Revoke some.", kMaxTokens);
    }
    Token token{role_name(role) + "-" + to_hex(random_bytes(4)), random_bytes(24), pin_};
    Entry& entry = *store.add_tokens();
    entry.set_id(token.id);
    entry.set_role(role);
    entry.set_secret_sha256(sha256(token.secret));
    entry.set_note(note);
    entry.set_created_unix_s(std::time(nullptr));
    return token;
}

Entry TokenFiles::find(const v1::TokenStore& store, const std::string& name) const {
    const v1::Role role = role_named(name);
    const auto found =
        std::ranges::find(store.tokens(), role != v1::ROLE_UNSPECIFIED ? filed_id(role) : name, &Entry::id);
    if (found == store.tokens().end()) {
        throw Error("no_token", "The relay has no token called {}. `tutti token list` shows those that it has.", name);
    }
    return *found;
}

void TokenFiles::write_without(v1::TokenStore store, const std::string& id) const {
    store.mutable_tokens()->erase(std::ranges::find(store.tokens(), id, &Entry::id));
    write_record(folder_ / kTokenStoreName, store);
}

TokenFiles::Change TokenFiles::create(v1::Role role, const std::string& note) const {
    if (std::ranges::count(kRoles, role) == 0 || note.size() > kMaxNoteBytes) {
        throw Error("bad_request", "A token needs a role, and its note has at most {} bytes.", kMaxNoteBytes);
    }
    v1::TokenStore store = read();
    const Token token = issue(store, role, note);
    write_record(folder_ / kTokenStoreName, store);
    return {.issued = to_line(token)};
}

TokenFiles::Change TokenFiles::rotate(const std::string& name, bool keep_old) const {
    v1::TokenStore store = read();
    const Entry old = find(store, name);
    const Token token = issue(store, old.role(), old.note());
    write_record(folder_ / kTokenStoreName, store);
    if (filed_id(old.role()) == old.id()) {
        write_file(file_of(old.role()), to_line(token), Readers::kOwner);
    }
    if (!keep_old) {
        write_without(store, old.id());
    }
    return {to_line(token), old.id()};
}

TokenFiles::Change TokenFiles::revoke(const std::string& name) const {
    const v1::TokenStore store = read();
    const Entry old = find(store, name);
    if (old.role() == v1::ROLE_OPERATOR && std::ranges::count(store.tokens(), old.role(), &Entry::role) == 1) {
        throw Error("last_operator",
                    "{} is the only operator token, so nobody could manage the room. Rotate it instead.", old.id());
    }
    if (filed_id(old.role()) == old.id()) {  // services and join codes read that file, so it must stay valid
        return {.retired = rotate(old.id(), false).retired};
    }
    write_without(store, old.id());
    return {.retired = old.id()};
}

}  // namespace tutti
