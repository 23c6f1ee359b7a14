tutti_test(verify_test SOURCES report_test.cpp tape_input_test.cpp verification_test.cpp LINKS tutti_verify_report)
target_compile_definitions(verify_test PRIVATE TUTTI_FORMATS="${PROJECT_SOURCE_DIR}/tests/formats")
