tutti_test(layout_file_test SOURCES layout_file_test.cpp LINKS tutti_layout)
