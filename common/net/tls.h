#pragma once

#include "common/trust/relay_key.h"
#include "common/wire/address.h"
#include "common/wire/connection.h"
#include "common/wire/loop.h"

/// Connections over TCP with TLS 1.3.
namespace tutti {

/// Tries each of the host's addresses in turn, and hands over a connection only if the relay's key matches `pin`.
std::unique_ptr<Dialer> make_tls_dialer(Loop& loop, Address address, std::string pin);

/// Accepts connections for as long as it lives.
class TlsListener {
public:
    using OnConnection = std::function<void(std::shared_ptr<Connection>)>;

    /// Binds at once. Throws `cannot_listen`.
    TlsListener(Loop& loop, const Address& address);
    TlsListener(const TlsListener&) = delete;
    TlsListener& operator=(const TlsListener&) = delete;
    ~TlsListener();

    void accept(const RelayKey& key, OnConnection on_connection);

    /// With the port that the system chose, if 0 was asked for.
    [[nodiscard]] Address address() const;

private:
    class Acceptor;

    std::shared_ptr<Acceptor> acceptor_;
};

}  // namespace tutti
