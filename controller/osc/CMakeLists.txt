pkg_check_modules(liblo REQUIRED IMPORTED_TARGET liblo)

tutti_library(tutti_osc_packet SOURCES osc_packet.cpp LINKS tutti_base PkgConfig::liblo)
tutti_library(tutti_osc
    SOURCES adm_position.cpp adm_receiver.cpp
    LINKS tutti_osc_packet tutti_client tutti_events tutti_pan)
