tutti_library(tutti_itm_commands
    SOURCES bridge.cpp commands.cpp files.cpp listen.cpp watching.cpp
    LINKS tutti_room_command tutti_itm_published tutti_itm_tools tutti_listener tutti_plain_net)
