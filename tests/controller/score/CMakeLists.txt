tutti_test(score_test SOURCES score_test.cpp LINKS tutti_score)
