add_subdirectory(acoustics)
add_subdirectory(crosstalk)
add_subdirectory(published)
add_subdirectory(response)
add_subdirectory(resync)

tutti_test(compute_test
    SOURCES detect/baseband_test.cpp detect/recording_test.cpp solve/embedding_test.cpp solve/offsets_test.cpp
            bad_recordings_test.cpp join_test.cpp lived_in_test.cpp no_microphone_test.cpp rooms_test.cpp small_rooms_test.cpp
            solve_distances_test.cpp
    LINKS tutti_compute tutti_offline_air tutti_score PkgConfig::sndfile)
