tutti_library(tutti_stage_commands
    SOURCES layout_export.cpp osc.cpp scene.cpp watch.cpp commands.cpp
    LINKS tutti_room_command tutti_export tutti_osc tutti_plain_net tutti_scene tutti_web_server)
