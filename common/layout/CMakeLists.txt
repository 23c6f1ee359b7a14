tutti_library(tutti_layout
    SOURCES layout.cpp layout_file.cpp layout_json.cpp
    LINKS tutti_geometry tutti_table nlohmann_json::nlohmann_json)
tutti_library(tutti_frame SOURCES frame.cpp LINKS tutti_layout tutti_alignment)
