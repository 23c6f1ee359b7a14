tutti_library(tutti_sweep SOURCES sweep.cpp LINKS tutti_base tutti_fft)
