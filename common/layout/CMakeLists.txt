tutti_library(tutti_layout
    SOURCES layout.cpp layout_json.cpp
    LINKS tutti_geometry nlohmann_json::nlohmann_json)
