tutti_library(tutti_sound
    SOURCES built_in.cpp live_feed.cpp piped_sound.cpp resampled_sound.cpp sound.cpp
    LINKS tutti_audio tutti_sinc PkgConfig::soxr)

tutti_library(tutti_live_input SOURCES live_input.cpp LINKS tutti_sound tutti_card tutti_time)
tutti_library(tutti_speech SOURCES speech.cpp LINKS tutti_sound PkgConfig::espeak)
