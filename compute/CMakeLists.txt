tutti_library(tutti_parallel SOURCES parallel.cpp LINKS Threads::Threads)

add_subdirectory(detect)
add_subdirectory(solve)

tutti_library(tutti_compute
    SOURCES solve_capture.cpp solve_distances.cpp
    LINKS tutti_solve)
