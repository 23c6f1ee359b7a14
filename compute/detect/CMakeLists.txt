tutti_library(tutti_detect
    SOURCES baseband.cpp correlator.cpp hear_round.cpp minimum_phase.cpp octaves.cpp peaks.cpp phase_only_filter.cpp
            pulse_search.cpp recording_file.cpp speaker_shape.cpp survey.cpp
    LINKS tutti_capture tutti_fft)
