tutti_library(tutti_sound
    SOURCES built_in.cpp resampled_sound.cpp sound.cpp
    LINKS tutti_audio tutti_wire PkgConfig::soxr)
