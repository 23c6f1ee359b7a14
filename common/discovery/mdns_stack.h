#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include <avahi-common/defs.h>
#include <avahi-common/watch.h>
#include <avahi-core/rr.h>

#include "common/base/text.h"
#include "common/discovery/interfaces.h"

namespace tutti {

inline constexpr const char* kServiceType = "_tutti._tcp";

/// A room is asked for by a subtype that holds half of its pin, so that only its own relay answers.
inline std::string service_subtype(const std::string& pin) {
    return "_" + to_hex(pin.substr(0, 16)) + "._sub." + kServiceType;
}

struct Service {
    std::string name;
    std::string subtype;
    std::string host;  ///< A name of its own for `addresses`, since the machine's may stand for others.
    std::uint16_t port = 0;
    std::vector<InterfaceAddress> addresses;
    std::vector<std::string> text;
};

/// Something that speaks mDNS. It lives on the thread that runs its poll.
class MdnsStack {
public:
    enum class State { kRunning, kNameTaken, kFailed };
    using OnRecord = std::function<void(int interface, const AvahiRecord& record, bool present)>;

    MdnsStack() = default;
    MdnsStack(const MdnsStack&) = delete;
    MdnsStack& operator=(const MdnsStack&) = delete;
    virtual ~MdnsStack() = default;

    /// Once at most. The service is withdrawn with the stack.
    virtual void publish(const Service& service) = 0;
    /// Keeps asking for the records of one name and DNS type, and tells `on_record` as they come and go.
    virtual void watch(const std::string& name, std::uint16_t type) = 0;

    [[nodiscard]] State state() const { return state_; }

    /// It must not call the stack.
    OnRecord on_record;

protected:
    /// False, and the state says why, if `result` is one of Avahi's errors.
    bool check(int result);

    State state_ = State::kRunning;
};

/// The machine's avahi-daemon.
std::unique_ptr<MdnsStack> open_daemon_stack(const AvahiPoll* poll);
/// Avahi's core inside this process, for a machine with no daemon.
std::unique_ptr<MdnsStack> open_built_in_stack(const AvahiPoll* poll);

/// The interface that a service is announced on: the one that has all its addresses, or else all.
int interface_of(const Service& service);

using TextList = std::unique_ptr<AvahiStringList, decltype(&avahi_string_list_free)>;
TextList text_of(const Service& service);

}  // namespace tutti
