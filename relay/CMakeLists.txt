tutti_library(tutti_relay
    SOURCES access/credentials.cpp
            access/door.cpp
            calibration/calibration.cpp
            calibration/calibrator.cpp
            calibration/latencies.cpp
            calibration/layout_merging.cpp
            calibration/measurement.cpp
            calibration/pulse_levels.cpp
            calibration/renewal_by_pulse.cpp
            calibration/renewal_by_round.cpp
            calibration/renewal_schedule.cpp
            calibration/round.cpp
            calibration/spool.cpp
            playback/source_table.cpp
            playback/stream.cpp
            relay.cpp
            room/layout_store.cpp
            room/record_file.cpp
            room/room.cpp
            room/room_clock.cpp
            room/roster.cpp
            room/volumes.cpp
    LINKS tutti_transfer tutti_frame Boost::headers)

tutti_program(tutti-relay SOURCES main.cpp LINKS tutti_relay tutti_net)

# g++ 12 takes Asio's allocator for coroutine frames for a mismatched new and delete.
set_source_files_properties(calibration/measurement.cpp calibration/renewal_by_pulse.cpp calibration/renewal_by_round.cpp
    PROPERTIES COMPILE_OPTIONS -Wno-mismatched-new-delete)
