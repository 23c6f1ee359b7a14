add_subdirectory(pan)
add_subdirectory(view)
add_subdirectory(score)
