tutti_test(capture_test
    SOURCES ../dsp/fft_test.cpp find_recording_test.cpp manifest_test.cpp plan_test.cpp pulse_test.cpp
    LINKS tutti_capture tutti_fft)
