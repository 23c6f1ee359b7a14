tutti_test(view_test SOURCES view_test.cpp LINKS tutti_view)
