tutti_library(tutti_lab_commands
    SOURCES acoustics.cpp commands.cpp deconvolve.cpp equalisers.cpp measure.cpp sweep.cpp sweep_flags.cpp
    LINKS tutti_lab)
