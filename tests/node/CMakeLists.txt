tutti_test(node_core_test SOURCES core/player_test.cpp core/frame_clock_test.cpp LINKS tutti_node_core ${CMAKE_DL_LIBS})
tutti_test(node_device_test SOURCES device/portaudio_test.cpp LINKS tutti_node_device)
tutti_test(node_session_test SOURCES session/node_test.cpp LINKS tutti_virtual)
