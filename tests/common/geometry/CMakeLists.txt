tutti_test(alignment_test SOURCES alignment_test.cpp LINKS tutti_alignment)
