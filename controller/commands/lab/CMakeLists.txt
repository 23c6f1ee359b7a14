tutti_library(tutti_lab_commands SOURCES commands.cpp LINKS tutti_command)
