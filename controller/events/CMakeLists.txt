tutti_library(tutti_events
    SOURCES node_json.cpp room_events.cpp room_follower.cpp source_json.cpp
    LINKS tutti_layout tutti_wire)
