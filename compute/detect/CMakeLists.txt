tutti_library(tutti_detect
    SOURCES baseband.cpp correlator.cpp peaks.cpp phase_only_filter.cpp recording.cpp
    LINKS tutti_capture tutti_fft)
