tutti_test(live_air_test SOURCES live_air_test.cpp LINKS tutti_sync_meter)
