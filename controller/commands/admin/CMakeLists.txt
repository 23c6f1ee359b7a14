tutti_library(tutti_admin_commands SOURCES commands.cpp layout_history.cpp token.cpp LINKS tutti_room_command tutti_setup)
