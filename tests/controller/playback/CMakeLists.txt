tutti_test(playback_test SOURCES playback_test.cpp LINKS tutti_playback)
