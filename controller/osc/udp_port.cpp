#include "controller/osc/udp_port.h"

#include <array>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/udp.hpp>

#include "common/base/error.h"

namespace tutti {

namespace asio = boost::asio;
using asio::ip::udp;
using ErrorCode = boost::system::error_code;

struct UdpPort::Parts : std::enable_shared_from_this<Parts> {
    Parts(Loop& loop, std::uint16_t port, Serve serving)
        : socket(loop.context()), reply_port(port), serve(std::move(serving)) {}

    void receive() {
        socket.async_receive_from(asio::buffer(datagram), sender,
                                  [self = shared_from_this()](ErrorCode error, std::size_t size) {
                                      if (self->socket.is_open()) {
                                          self->answer(error ? 0 : size);
                                          self->receive();
                                      }
                                  });
    }

    void answer(std::size_t size) {
        const udp::endpoint back(sender.address(), reply_port != 0 ? reply_port : sender.port());
        ErrorCode ignored;
        for (const std::string& reply : size > 0 ? serve({datagram.data(), size}) : std::vector<std::string>()) {
            socket.send_to(asio::buffer(reply), back, 0, ignored);
        }
    }

    udp::socket socket;
    std::uint16_t reply_port;
    Serve serve;
    udp::endpoint sender;
    std::array<char, 1 << 16> datagram{};
};

UdpPort::UdpPort(Loop& loop, const Address& address, std::uint16_t reply_port, Serve serve)
    : parts_(std::make_shared<Parts>(loop, reply_port, std::move(serve))) {
    try {
        // Most senders of OSC speak IPv4 only.
        const std::string host = address.host.empty()          ? "0.0.0.0"
                                 : address.host == "localhost" ? "127.0.0.1"
                                                               : address.host;
        const udp::endpoint endpoint = *udp::resolver(loop.context())
                                            .resolve(host, std::to_string(address.port), udp::resolver::numeric_service)
                                            .begin();
        parts_->socket = udp::socket(loop.context(), endpoint);
        parts_->socket.non_blocking(true);
    } catch (const boost::system::system_error& error) {
        throw Error("cannot_listen", "Cannot listen on UDP {}: {}. Stop what uses it, or choose another --listen.",
                    address.text(), error.code().message());
    }
    parts_->receive();
}

UdpPort::~UdpPort() {
    ErrorCode ignored;
    parts_->socket.close(ignored);
}

Address UdpPort::address() const {
    const udp::endpoint endpoint = parts_->socket.local_endpoint();
    return {endpoint.address().to_string(), endpoint.port()};
}

}  // namespace tutti
