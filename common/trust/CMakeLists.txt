tutti_library(tutti_trust SOURCES base64.cpp join_code.cpp machine_key.cpp relay_key.cpp secrets.cpp token.cpp LINKS tutti_base OpenSSL::Crypto)
