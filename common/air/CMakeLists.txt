tutti_library(tutti_reflections SOURCES reflections.cpp LINKS tutti_geometry)

add_subdirectory(offline)
