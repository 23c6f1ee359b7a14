add_subdirectory(acoustics)
add_subdirectory(crosstalk)
add_subdirectory(detect)
add_subdirectory(field)
add_subdirectory(published)
add_subdirectory(response)
add_subdirectory(resync)
add_subdirectory(solve)

tutti_library(tutti_compute
    SOURCES solve_capture.cpp solve_distances.cpp
    LINKS tutti_published tutti_solve)

add_subdirectory(daemon)
