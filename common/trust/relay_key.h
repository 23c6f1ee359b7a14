#pragma once

#include <memory>
#include <string>
#include <string_view>

#include <openssl/types.h>

namespace tutti {

/// The key by which clients know their relay.
class RelayKey {
public:
    static RelayKey generate();
    /// Throws `bad_key`. `origin` names the text in errors.
    static RelayKey from_pem(std::string_view pem, const std::string& origin);

    [[nodiscard]] std::string to_pem() const;
    [[nodiscard]] std::string pin() const { return pin_of(key_.get()); }
    [[nodiscard]] EVP_PKEY* get() const { return key_.get(); }

    /// Signed by the key itself. Clients look at nothing in it but the key.
    [[nodiscard]] std::shared_ptr<X509> certificate(int days = 3650) const;

    /// The SHA-256 of a key's public half, as SubjectPublicKeyInfo.
    static std::string pin_of(const EVP_PKEY* key);

private:
    explicit RelayKey(EVP_PKEY* key);

    std::shared_ptr<EVP_PKEY> key_;
};

}  // namespace tutti
