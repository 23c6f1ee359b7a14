#pragma once

#include <string>
#include <vector>

namespace tutti {

/// One address of one of this machine's network interfaces.
struct InterfaceAddress {
    int interface = 0;
    std::string host;  ///< Numeric, with no scope.

    friend auto operator<=>(const InterfaceAddress&, const InterfaceAddress&) = default;
};

/// Those of the interfaces that are up and carry multicast, without loopback. Sorted.
std::vector<InterfaceAddress> interface_addresses();

/// Those of `addresses` at which a socket can be reached that is bound to `host`, which is numeric.
std::vector<InterfaceAddress> reachable_at(const std::string& host, std::vector<InterfaceAddress> addresses);

/// Whether `host` is `localhost`, or a numeric address that never leaves the machine.
bool is_loopback(const std::string& host);
bool is_link_local(const std::string& host);

/// `host` as it is dialled through that interface: a link-local address gets its scope.
std::string scoped(const std::string& host, int interface);

}  // namespace tutti
