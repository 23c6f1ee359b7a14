tutti_library(tutti_fft SOURCES fft.cpp LINKS PkgConfig::fftw Threads::Threads)
