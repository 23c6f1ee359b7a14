add_subdirectory(${PROJECT_SOURCE_DIR}/tests/browser ${PROJECT_BINARY_DIR}/tests/browser)
