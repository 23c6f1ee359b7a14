tutti_library(tutti_health_commands SOURCES commands.cpp LINKS tutti_command)
