tutti_library(tutti_pan
    SOURCES amplitude_table.cpp outline.cpp panner.cpp place.cpp
    LINKS tutti_layout tutti_table)
