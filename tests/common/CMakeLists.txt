add_subdirectory(base)
add_subdirectory(table)
add_subdirectory(layout)
add_subdirectory(geometry)
