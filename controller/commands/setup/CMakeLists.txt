tutti_library(tutti_setup_commands SOURCES commands.cpp LINKS tutti_command)
