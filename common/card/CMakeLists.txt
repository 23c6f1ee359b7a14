tutti_library(tutti_card SOURCES portaudio_host.cpp LINKS tutti_base PkgConfig::portaudio)
