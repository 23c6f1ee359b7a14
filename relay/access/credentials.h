#pragma once

#include <filesystem>

#include "common/trust/relay_key.h"
#include "proto/tutti/v1/records.pb.h"

namespace tutti {

/// `operator`, `node` or `compute`.
std::string role_name(v1::Role role);

/// The relay's key, and the tokens that it accepts. Of a token's secret it keeps only a hash.
class Credentials {
public:
    /// On first start this writes the key and one token file for each role. It waits for the disk.
    explicit Credentials(const std::filesystem::path& state_dir);

    [[nodiscard]] const RelayKey& key() const { return key_; }

    /// Throws `wrong_version`, `wrong_token` or `wrong_role`.
    void check(const v1::Hello& hello) const;

private:
    RelayKey key_;
    v1::TokenStore store_;
};

}  // namespace tutti
