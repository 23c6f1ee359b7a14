#pragma once

#include "common/wire/address.h"
#include "common/wire/loop.h"
#include "controller/console/server/http.h"

namespace tutti {

class TcpAcceptor;

/// The server's end of one WebSocket. Loop thread only.
class WebSocket {
public:
    using Bytes = std::shared_ptr<const std::string>;

    WebSocket() = default;
    WebSocket(const WebSocket&) = delete;
    WebSocket& operator=(const WebSocket&) = delete;
    virtual ~WebSocket() = default;

    /// A message with a `topic` takes the place of one on that topic that is still waiting, so that a slow reader
    /// skips to the newest. One that leaves 32 MiB unread is dropped.
    virtual void send(Bytes text, const std::string& topic) = 0;
    virtual void send_binary(Bytes bytes) = 0;
    [[nodiscard]] virtual std::size_t queued_bytes() const = 0;

    std::function<void(std::string_view)> on_message = [](std::string_view) {};
    /// Each is called once, when it has closed.
    std::vector<Action> on_close;
};

/// What a server serves. An `Error` from any of these becomes the answer.
struct WebSite {
    struct Admission {
        std::size_t max_bytes = kMaxBodyBytes;
        std::filesystem::path upload_folder;  ///< If set, the body goes to disk in here, and not into memory.
        bool web_socket = false;
    };

    /// Sees each request's head, before any of its body is read.
    std::function<Admission(const HttpRequest&)> admit;
    std::function<void(const HttpRequest&, const Respond&)> serve;
    std::function<void(const std::shared_ptr<WebSocket>&)> open;
    long max_connections = 64;
    long max_connections_each = 64;  ///< From one address.
};

/// Plain HTTP/1.1, with one request to a connection, and WebSocket. It runs on the loop.
class WebServer {
public:
    /// Throws `cannot_listen`, which names `flag`.
    WebServer(Loop& loop, const Address& address, std::string_view flag, WebSite site);
    WebServer(const WebServer&) = delete;
    WebServer& operator=(const WebServer&) = delete;
    ~WebServer();

    [[nodiscard]] Address address() const;

private:
    std::unique_ptr<TcpAcceptor> acceptor_;
    std::shared_ptr<WebSite> site_;  ///< A connection that outlives the server finds it gone.
};

}  // namespace tutti
