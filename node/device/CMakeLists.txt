pkg_check_modules(alsa REQUIRED IMPORTED_TARGET alsa)

tutti_library(tutti_node_device
    SOURCES input_channels.cpp portaudio_device.cpp portaudio_stamps.cpp simulated_device.cpp
    LINKS tutti_node_core tutti_air tutti_time tutti_card PkgConfig::alsa)
