tutti_library(tutti_node_session
    SOURCES card.cpp listening.cpp live_sound.cpp microphone_watch.cpp node.cpp recording.cpp recording_allowance.cpp voices.cpp
    LINKS tutti_node_core tutti_itm tutti_transfer tutti_fft)
