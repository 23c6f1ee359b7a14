tutti_library(tutti_stage_commands SOURCES commands.cpp LINKS tutti_command)
