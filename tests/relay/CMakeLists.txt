tutti_test(relay_test SOURCES calibration_test.cpp relay_test.cpp renewal_test.cpp LINKS tutti_virtual)
tutti_test(relay_admin_test SOURCES admin_test.cpp LINKS tutti_virtual)
