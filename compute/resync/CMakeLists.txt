tutti_library(tutti_resync
    SOURCES agreement.cpp resync.cpp
    LINKS tutti_detect)
