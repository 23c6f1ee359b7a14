#pragma once

#include <string>

#include "common/wire/address.h"

namespace tutti {

/// Where others reach what listens on `bound`: at `host` if one is given, and else at this machine's first address.
Address reachable_address(const Address& bound, const std::string& host);

/// Reads a listener's flag, which may leave out the host or the port, or be a port alone. Throws `usage`.
Address parse_listener(std::string_view text, const Address& usual);

}  // namespace tutti
