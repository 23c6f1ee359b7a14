tutti_test(system_test
    SOURCES demo_test.cpp play_test.cpp refusals_test.cpp round_test.cpp test_room.cpp
    LINKS tutti_client tutti_demo tutti_local_room tutti_score tutti_sync_meter)
target_compile_definitions(system_test PRIVATE TUTTI_PROGRAMS="${PROJECT_BINARY_DIR}/bin")
add_dependencies(system_test tutti tutti-compute tutti-node tutti-relay)
