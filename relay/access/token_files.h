#pragma once

#include <filesystem>

#include "common/trust/token.h"
#include "common/wire/roles.h"
#include "proto/tutti/v1/records.pb.h"

namespace tutti {

/// The tokens in a state folder: tokens.json with their hashes, and one whole token for each role in ROLE.token.
/// Each call waits for the disk, and writes in such an order that a crash leaves every token file valid.
class TokenFiles {
public:
    struct Change {
        std::string issued;   ///< A new token's line.
        std::string retired;  ///< The id that was rotated or revoked.
    };

    TokenFiles(std::filesystem::path state_dir, std::string pin)
        : folder_(std::move(state_dir)), pin_(std::move(pin)) {}

    /// Issues a token for each role that has no valid file: on first start, or once an admin has lost one.
    void fill_gaps() const;
    [[nodiscard]] v1::TokenStore read() const;

    // These throw `bad_request`, `no_token`, `last_operator` or `unwritable_file`.
    [[nodiscard]] Change create(v1::Role role, const std::string& note) const;
    [[nodiscard]] Change rotate(const std::string& name, bool keep_old) const;
    [[nodiscard]] Change revoke(const std::string& name) const;

private:
    [[nodiscard]] std::filesystem::path file_of(v1::Role role) const;
    /// Empty if the file is missing or damaged.
    [[nodiscard]] std::string filed_id(v1::Role role) const;
    /// `name` is an id, or a role for the token in its file.
    [[nodiscard]] v1::TokenStore::Entry find(const v1::TokenStore& store, const std::string& name) const;
    Token issue(v1::TokenStore& store, v1::Role role, const std::string& note) const;
    void write_without(v1::TokenStore store, const std::string& id) const;

    std::filesystem::path folder_;
    std::string pin_;
};

inline constexpr const char* kTokenStoreName = "tokens.json";

}  // namespace tutti
