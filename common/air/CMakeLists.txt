tutti_library(tutti_reflections SOURCES reflections.cpp LINKS tutti_geometry)

add_subdirectory(model)
add_subdirectory(offline)

tutti_library(tutti_air SOURCES emission.cpp microphone_array.cpp reverberation.cpp speaker_ring.cpp LINKS tutti_air_model)
tutti_library(tutti_sync_meter SOURCES sync_meter.cpp LINKS tutti_air tutti_fft)
tutti_unsanitized(emission.cpp microphone_array.cpp reverberation.cpp speaker_ring.cpp)
