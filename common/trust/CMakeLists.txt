tutti_library(tutti_trust
    SOURCES base64.cpp join_code.cpp machine_key.cpp relay_key.cpp secrets.cpp token.cpp web_certificate.cpp
    LINKS tutti_base OpenSSL::SSL)
