tutti_test(pan_test SOURCES amplitude_table_test.cpp panner_test.cpp place_test.cpp wfs_test.cpp
    LINKS tutti_fft tutti_pan tutti_wave_field)
