tutti_library(tutti_pan
    SOURCES amplitude_table.cpp outline.cpp panner.cpp place.cpp wfs.cpp wfs_prefilter.cpp
    LINKS tutti_layout tutti_table)
