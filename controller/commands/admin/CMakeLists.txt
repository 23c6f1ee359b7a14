tutti_library(tutti_admin_commands SOURCES commands.cpp LINKS tutti_command)
