#pragma once

#include <vector>

#include "common/wire/address.h"
#include "common/wire/loop.h"

namespace tutti {

/// Takes datagrams for as long as it lives. Loop thread only.
class UdpPort {
public:
    /// Returns the datagrams that go back.
    using Serve = std::function<std::vector<std::string>(std::string_view datagram)>;

    /// Answers go to `reply_port` on the sender's machine, or with 0 to the port that it sent from. With no host, it
    /// binds to every address. Throws `cannot_listen`.
    UdpPort(Loop& loop, const Address& address, std::uint16_t reply_port, Serve serve);
    UdpPort(const UdpPort&) = delete;
    UdpPort& operator=(const UdpPort&) = delete;
    ~UdpPort();

    [[nodiscard]] Address address() const;

private:
    struct Parts;

    std::shared_ptr<Parts> parts_;
};

}  // namespace tutti
