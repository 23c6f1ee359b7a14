#pragma once

#include <memory>
#include <string>
#include <vector>

#include <openssl/types.h>

namespace tutti {

/// What the relay shows to browsers: a certificate with its chain, and its key.
class WebCertificate {
public:
    /// One that is signed by its own new key, as PEM with that key. Browsers warn of it.
    static std::string self_signed_pem();
    /// The two texts may be the same. Throws `bad_certificate`, which names them by their `origin`s.
    WebCertificate(const std::string& chain_pem, const std::string& chain_origin, const std::string& key_pem,
                   const std::string& key_origin);

    /// Makes a connection show this one.
    void show_on(SSL* connection) const;
    /// The names and addresses that it is for, with the wildcards last.
    [[nodiscard]] std::vector<std::string> hosts() const;
    /// Negative once it has expired.
    [[nodiscard]] int days_left() const;

private:
    std::vector<std::shared_ptr<X509>> chain_;
    std::shared_ptr<EVP_PKEY> key_;
};

}  // namespace tutti
