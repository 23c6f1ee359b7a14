tutti_library(tutti_trust SOURCES relay_key.cpp secrets.cpp token.cpp LINKS tutti_base OpenSSL::Crypto)
