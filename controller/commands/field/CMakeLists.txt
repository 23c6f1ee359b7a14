tutti_library(tutti_field_commands SOURCES commands.cpp LINKS tutti_command)
