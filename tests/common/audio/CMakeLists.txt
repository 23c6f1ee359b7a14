tutti_test(audio_reader_test SOURCES audio_reader_test.cpp LINKS tutti_audio)
