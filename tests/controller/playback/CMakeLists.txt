tutti_test(playback_test SOURCES live_feed_test.cpp playback_test.cpp LINKS tutti_playback)
