tutti_test(relay_test SOURCES calibration_test.cpp relay_test.cpp renewal_test.cpp LINKS tutti_virtual)
tutti_test(relay_admin_test SOURCES admin_test.cpp LINKS tutti_virtual)
tutti_test(laptops_test SOURCES laptops_test.cpp LINKS tutti_virtual tutti_room_findings)
target_compile_definitions(laptops_test PRIVATE TUTTI_FORMATS="${PROJECT_SOURCE_DIR}/tests/formats")
