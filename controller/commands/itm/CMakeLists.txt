tutti_library(tutti_itm_commands SOURCES commands.cpp LINKS tutti_command)
