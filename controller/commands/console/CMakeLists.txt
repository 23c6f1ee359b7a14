tutti_library(tutti_console_commands
    SOURCES browser.cpp class.cpp commands.cpp own_room.cpp serving.cpp
    LINKS tutti_console tutti_local_room tutti_room_command)
