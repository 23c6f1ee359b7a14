tutti_test(resync_test SOURCES resync_test.cpp LINKS tutti_offline_air tutti_resync)
