tutti_test(response_test SOURCES response_test.cpp LINKS tutti_response)
