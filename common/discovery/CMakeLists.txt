# The client must come before the core: see built_in_stack.cpp.
pkg_check_modules(avahi REQUIRED IMPORTED_TARGET avahi-client>=0.8 avahi-core>=0.8)

tutti_library(tutti_discovery
    SOURCES announcer.cpp built_in_stack.cpp daemon_stack.cpp finder.cpp interfaces.cpp mdns_stack.cpp mdns_thread.cpp
    LINKS tutti_framing tutti_trust PkgConfig::avahi Threads::Threads)
