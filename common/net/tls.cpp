#include "common/net/tls.h"

#include <utility>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/use_awaitable.hpp>

#include "common/base/log.h"
#include "common/net/tls_connection.h"

namespace tutti {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;

/// Two for each of 256 nodes that all come back at once, and some to spare.
constexpr std::size_t kMaxHandshakes = 600;
constexpr Duration kConnectTime = 3s;

auto into(ErrorCode& error) {
    return asio::redirect_error(asio::use_awaitable, error);
}

void rethrow(const std::exception_ptr& error) {
    if (error) {
        std::rethrow_exception(error);
    }
}

class TlsDialer final : public Dialer {
public:
    TlsDialer(Loop& loop, Address address, std::string pin)
        : target_(std::make_shared<Target>(loop, std::move(address), std::move(pin))) {}

    void dial(Done done) override { asio::co_spawn(target_->loop.context(), run(target_, std::move(done)), rethrow); }
    [[nodiscard]] std::string address() const override { return target_->address.text(); }

private:
    struct Target {
        Loop& loop;
        Address address;
        std::string pin;
        asio::ssl::context tls{asio::ssl::context::tlsv13_client};
    };

    static asio::awaitable<void> run(std::shared_ptr<Target> target, Done done) {
        ErrorCode error;
        tcp::resolver resolver(target->loop.context());
        const std::string port = std::to_string(target->address.port);
        const auto found =
            co_await resolver.async_resolve(target->address.host, port, tcp::resolver::numeric_service, into(error));
        for (const auto& entry : found) {
            const auto connection =
                std::make_shared<TlsConnection>(target->loop, tcp::socket(target->loop.context()), target->tls);
            Timer deadline = connection->cut_after(kConnectTime);
            co_await connection->stream().next_layer().async_connect(entry.endpoint(), into(error));
            if (!error) {
                deadline = connection->cut_after(kHandshakeTime);
                co_await connection->stream().async_handshake(asio::ssl::stream_base::client, into(error));
            }
            if (!error) {
                deadline.reset();
                hand_over(*target, connection, done);
                co_return;
            }
        }
        done(nullptr,
             Error("relay_unreachable", "Cannot reach a relay at {}: {}. Start tutti-relay there, or check --relay.",
                   target->address.text(), error == asio::error::operation_aborted ? "no answer" : error.message()));
    }

    // TLS has proved that the peer holds its certificate's key. Names and dates would add nothing to the pin.
    static void hand_over(const Target& target, const std::shared_ptr<TlsConnection>& connection, const Done& done) {
        const X509* certificate = SSL_get0_peer_certificate(connection->stream().native_handle());
        if (certificate != nullptr && RelayKey::pin_of(X509_get0_pubkey(certificate)) == target.pin) {
            done(connection, std::nullopt);
        } else {
            done(nullptr, Error("wrong_relay",
                                "The relay at {} is not the one that made this token. Use a token from its state "
                                "folder, or check --relay.",
                                target.address.text()));
        }
    }

    std::shared_ptr<Target> target_;
};

}  // namespace

std::unique_ptr<Dialer> make_tls_dialer(Loop& loop, Address address, std::string pin) {
    return std::make_unique<TlsDialer>(loop, std::move(address), std::move(pin));
}

class TlsListener::Acceptor : public std::enable_shared_from_this<Acceptor> {
public:
    Acceptor(Loop& loop, const Address& address) : loop_(loop), tcp_(std::in_place, loop, address, "--listen") {}

    void start(const RelayKey& key, OnConnection on_connection) {
        SSL_CTX_use_certificate(tls_.native_handle(), key.certificate().get());
        SSL_CTX_use_PrivateKey(tls_.native_handle(), key.get());
        SSL_CTX_set_num_tickets(tls_.native_handle(), 0);
        on_connection_ = std::move(on_connection);
        tcp_->accept([this](tcp::socket socket) {
            if (handshakes_ < kMaxHandshakes) {
                handshake(std::make_shared<TlsConnection>(loop_, std::move(socket), tls_));
            }
        });
    }

    void stop() { tcp_.reset(); }

    [[nodiscard]] Address address() const { return tcp_->address(); }

private:
    void handshake(const std::shared_ptr<TlsConnection>& connection) {
        ++handshakes_;
        connection->stream().async_handshake(
            asio::ssl::stream_base::server,
            [self = shared_from_this(), connection, deadline = connection->cut_after(kHandshakeTime)](ErrorCode error) {
                --self->handshakes_;
                if (error) {
                    log::debug("A TLS handshake failed: {}", error.message());
                } else if (self->tcp_) {
                    self->on_connection_(connection);
                }
            });
    }

    Loop& loop_;
    std::optional<TcpAcceptor> tcp_;
    asio::ssl::context tls_{asio::ssl::context::tlsv13_server};
    OnConnection on_connection_;
    std::size_t handshakes_ = 0;
};

TlsListener::TlsListener(Loop& loop, const Address& address) : acceptor_(std::make_shared<Acceptor>(loop, address)) {}

TlsListener::~TlsListener() {
    acceptor_->stop();
}

void TlsListener::accept(const RelayKey& key, OnConnection on_connection) {
    acceptor_->start(key, std::move(on_connection));
}

Address TlsListener::address() const {
    return acceptor_->address();
}

}  // namespace tutti
