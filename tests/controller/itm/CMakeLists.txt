tutti_test(itm_test SOURCES file_test.cpp picture_test.cpp published_test.cpp LINKS tutti_itm_published tutti_itm_tools)
target_compile_definitions(itm_test PRIVATE TUTTI_ITM_SAMPLE="${PROJECT_SOURCE_DIR}/tests/formats/0.2.0/tones.itm")
