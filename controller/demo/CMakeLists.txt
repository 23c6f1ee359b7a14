tutti_library(tutti_local_room SOURCES child_process.cpp local_room.cpp LINKS tutti_cli tutti_geometry)
tutti_library(tutti_demo SOURCES classroom.cpp listener.cpp LINKS tutti_air tutti_audio tutti_layout)
