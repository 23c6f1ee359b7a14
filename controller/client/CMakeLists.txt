tutti_library(tutti_client SOURCES relay_client.cpp LINKS tutti_net tutti_transfer tutti_layout)
