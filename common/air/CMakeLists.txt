tutti_library(tutti_reflections SOURCES reflections.cpp LINKS tutti_geometry)

add_subdirectory(offline)

tutti_library(tutti_air SOURCES emission.cpp microphone.cpp speaker_ring.cpp LINKS tutti_reflections tutti_sinc)
