#include <avahi-common/error.h>
#include <avahi-core/log.h>
#include <avahi-core/lookup.h>
#include <avahi-core/publish.h>

#include "common/base/log.h"
#include "common/discovery/mdns_stack.h"

namespace tutti {
namespace {

class BuiltInStack final : public MdnsStack {
public:
    // It says nothing of the machine itself, so that it never quarrels with another stack there over the host's name.
    explicit BuiltInStack(const AvahiPoll* poll) {
        [[maybe_unused]] static const bool quiet = [] {
            avahi_set_log_function([](AvahiLogLevel, const char* line) { log::debug("mDNS: {}", line); });
            return true;
        }();
        AvahiServerConfig config;
        avahi_server_config_init(&config);
        config.publish_addresses = 0;
        config.publish_domain = 0;
        config.publish_hinfo = 0;
        config.publish_workstation = 0;
        config.enable_wide_area = 0;
        int error = AVAHI_OK;
        server_.reset(avahi_server_new(poll, &config, nullptr, nullptr, &error));
        avahi_server_config_free(&config);
        check(server_ ? AVAHI_OK : error);
    }

    void publish(const Service& service) override {
        AvahiServer* server = server_.get();
        AvahiSEntryGroup* group = avahi_s_entry_group_new(server, on_group, this);
        if (group == nullptr) {
            check(AVAHI_ERR_FAILURE);
            return;
        }
        bool good = true;
        for (const auto& [interface, host] : service.addresses) {
            AvahiAddress address;
            avahi_address_parse(host.c_str(), AVAHI_PROTO_UNSPEC, &address);
            good = good && check(avahi_server_add_address(server, group, interface, AVAHI_PROTO_UNSPEC,
                                                          AVAHI_PUBLISH_NO_REVERSE, service.host.c_str(), &address));
        }
        const int interface = interface_of(service);
        const char* name = service.name.c_str();
        if (good &&
            check(avahi_server_add_service_strlst(server, group, interface, AVAHI_PROTO_UNSPEC, {}, name, kServiceType,
                                                  "local", service.host.c_str(), service.port,
                                                  text_of(service).get())) &&
            check(avahi_server_add_service_subtype(server, group, interface, AVAHI_PROTO_UNSPEC, {}, name, kServiceType,
                                                   "local", service.subtype.c_str()))) {
            check(avahi_s_entry_group_commit(group));
        }
    }

    void watch(const std::string& name, std::uint16_t type) override {
        const std::unique_ptr<AvahiKey, decltype(&avahi_key_unref)> key(
            avahi_key_new(name.c_str(), AVAHI_DNS_CLASS_IN, type), avahi_key_unref);
        if (key) {  // a name that Avahi refuses came from the network, and is passed over
            avahi_s_record_browser_new(server_.get(), AVAHI_IF_UNSPEC, AVAHI_PROTO_UNSPEC, key.get(),
                                       AVAHI_LOOKUP_USE_MULTICAST, on_event, this);
        }
    }

private:
    static void on_group(AvahiServer* /*server*/, AvahiSEntryGroup* /*group*/, AvahiEntryGroupState state, void* self) {
        static_cast<BuiltInStack*>(self)->check(state == AVAHI_ENTRY_GROUP_COLLISION ? AVAHI_ERR_COLLISION
                                                : state == AVAHI_ENTRY_GROUP_FAILURE ? AVAHI_ERR_FAILURE
                                                                                     : AVAHI_OK);
    }

    static void on_event(AvahiSRecordBrowser* /*browser*/, AvahiIfIndex interface, AvahiProtocol /*protocol*/,
                         AvahiBrowserEvent event, AvahiRecord* record, AvahiLookupResultFlags /*flags*/, void* self) {
        if (event == AVAHI_BROWSER_NEW || event == AVAHI_BROWSER_REMOVE) {
            static_cast<BuiltInStack*>(self)->on_record(interface, *record, event == AVAHI_BROWSER_NEW);
        }
    }

    /// It owns its group and its browsers.
    std::unique_ptr<AvahiServer, decltype(&avahi_server_free)> server_{nullptr, avahi_server_free};
};

}  // namespace

std::unique_ptr<MdnsStack> open_built_in_stack(const AvahiPoll* poll) {
    return std::make_unique<BuiltInStack>(poll);
}

}  // namespace tutti
