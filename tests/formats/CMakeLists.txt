tutti_test(formats_test SOURCES formats_test.cpp LINKS tutti_test_room tutti_score)
target_compile_definitions(formats_test PRIVATE TUTTI_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}")
