tutti_test(dialer_test SOURCES racing_dialer_test.cpp LINKS tutti_net tutti_virtual)
