tutti_test(offline_air_test SOURCES render_test.cpp room_file_test.cpp LINKS tutti_room_file)
