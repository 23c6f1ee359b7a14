tutti_library(tutti_fft SOURCES fft.cpp fft_size.cpp LINKS PkgConfig::fftw Threads::Threads)
tutti_library(tutti_sinc SOURCES sinc_kernel.cpp)
tutti_unsanitized(sinc_kernel.cpp)
