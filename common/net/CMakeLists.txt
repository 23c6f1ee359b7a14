tutti_library(tutti_net
    SOURCES real_loop.cpp tls.cpp
    LINKS tutti_framing tutti_trust Boost::headers OpenSSL::SSL)
