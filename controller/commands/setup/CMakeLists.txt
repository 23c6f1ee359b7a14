tutti_library(tutti_setup_commands SOURCES commands.cpp moving.cpp relay_probe.cpp LINKS tutti_command tutti_client tutti_setup tutti_view)
