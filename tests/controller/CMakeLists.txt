add_subdirectory(pan)
add_subdirectory(view)
