tutti_test(acoustics_test SOURCES acoustics_test.cpp LINKS tutti_acoustics)
