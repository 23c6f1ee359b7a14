tutti_test(encodings_test SOURCES encodings_test.cpp LINKS tutti_transfer)
