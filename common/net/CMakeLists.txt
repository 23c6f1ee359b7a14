pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

tutti_library(tutti_net
    SOURCES racing_dialer.cpp real_loop.cpp service.cpp tcp_acceptor.cpp tls.cpp
    LINKS tutti_discovery tutti_framing tutti_trust Boost::headers OpenSSL::SSL PkgConfig::systemd)

tutti_library(tutti_status_server SOURCES status_server.cpp LINKS tutti_net)
tutti_library(tutti_plain_net SOURCES tcp_feed.cpp udp.cpp LINKS tutti_net)
