tutti_library(tutti_node_session
    SOURCES card.cpp microphone_watch.cpp node.cpp recording.cpp recording_allowance.cpp voices.cpp
    LINKS tutti_node_core tutti_transfer tutti_fft)
