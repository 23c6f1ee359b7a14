#pragma once

#include "common/net/racing_dialer.h"
#include "common/trust/relay_key.h"

/// Connections over TCP with TLS 1.3.
namespace tutti {

class ByteStream;
class WebCertificate;

/// Finds the relay as `make_racing_dialer` says, and hands over a connection only if its key matches `pin`.
/// `addresses` have commas between them, and may be none. Throws `usage`.
std::unique_ptr<Dialer> make_tls_dialer(Loop& loop, std::string_view addresses, const std::string& pin,
                                        Caller caller = Caller::kCommand);

/// Accepts connections for as long as it lives.
class TlsListener {
public:
    using OnConnection = std::function<void(std::shared_ptr<Connection>)>;
    using OnBrowser = std::function<void(std::shared_ptr<ByteStream>)>;

    /// Binds at once. Throws `cannot_listen`.
    TlsListener(Loop& loop, const Address& address);
    TlsListener(const TlsListener&) = delete;
    TlsListener& operator=(const TlsListener&) = delete;
    ~TlsListener();

    void accept(const RelayKey& key, OnConnection on_connection);

    /// A client that asks for HTTP in its handshake, by ALPN, is shown `certificate` in place of the key, and goes to
    /// `on_browser`. The certificate may change, and must outlive the listener's last handshake.
    void accept_browsers(const WebCertificate& certificate, OnBrowser on_browser);

    /// With the port that the system chose, if 0 was asked for.
    [[nodiscard]] Address address() const;

private:
    class Acceptor;

    std::shared_ptr<Acceptor> acceptor_;
};

}  // namespace tutti
