tutti_library(tutti_console_commands
    SOURCES browser.cpp class.cpp commands.cpp serving.cpp
    LINKS tutti_console tutti_local_room tutti_room_command)
