tutti_test(orientation_test SOURCES orientation_test.cpp LINKS tutti_orient)
