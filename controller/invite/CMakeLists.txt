pkg_check_modules(qrencode REQUIRED IMPORTED_TARGET libqrencode)

tutti_library(tutti_invite SOURCES invitation.cpp qr_code.cpp LINKS tutti_client tutti_setup PkgConfig::qrencode)
