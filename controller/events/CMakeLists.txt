tutti_library(tutti_events SOURCES node_json.cpp LINKS tutti_layout tutti_wire)
