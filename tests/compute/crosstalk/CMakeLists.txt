tutti_test(crosstalk_test SOURCES crosstalk_test.cpp LINKS tutti_crosstalk)
