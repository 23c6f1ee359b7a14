tutti_library(tutti_playback
    SOURCES description.cpp ensemble.cpp motion.cpp owner.cpp path_file.cpp start_time.cpp track.cpp
    LINKS tutti_pan tutti_sound tutti_wire)
