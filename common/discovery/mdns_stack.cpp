#include "common/discovery/mdns_stack.h"

#include <avahi-common/error.h>

#include "common/base/log.h"

namespace tutti {

bool MdnsStack::check(int result) {
    if (result < 0) {
        log::debug("mDNS: {}", avahi_strerror(result));
        state_ = result == AVAHI_ERR_COLLISION ? State::kNameTaken : State::kFailed;
    }
    return result >= 0;
}

int interface_of(const Service& service) {
    const int first = service.addresses.front().interface;
    return first == service.addresses.back().interface ? first : AVAHI_IF_UNSPEC;
}

TextList text_of(const Service& service) {
    AvahiStringList* list = nullptr;
    for (const std::string& item : service.text) {
        list = avahi_string_list_add(list, item.c_str());
    }
    return {list, avahi_string_list_free};
}

}  // namespace tutti
