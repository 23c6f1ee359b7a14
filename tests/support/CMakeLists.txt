tutti_library(tutti_virtual
    SOURCES virtual_card.cpp virtual_network.cpp virtual_room.cpp virtual_time.cpp
    LINKS tutti_node_session tutti_playback tutti_relay)
