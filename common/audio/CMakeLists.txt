tutti_library(tutti_audio
    SOURCES audio_reader.cpp audio_writer.cpp
    LINKS tutti_base PkgConfig::sndfile)
