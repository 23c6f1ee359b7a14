#include "controller/console/server/link.h"

#include "common/base/text.h"
#include "controller/setup/own_addresses.h"

namespace tutti {

Address reachable_address(const Address& bound, const std::string& host) {
    return host.empty() ? parse_address(own_addresses(bound).front()) : Address{host, bound.port};
}

Address parse_listener(std::string_view text, const Address& usual) {
    text = trimmed(text);
    if (!text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos) {
        return {usual.host, parse_address(":" + std::string(text)).port};
    }
    return parse_address(text, usual.port);
}

}  // namespace tutti
