tutti_library(tutti_published
    SOURCES chains.cpp descent.cpp detection.cpp exchange.cpp overlap_add.cpp solve_published.cpp
    LINKS tutti_capture tutti_fft tutti_sinc)
