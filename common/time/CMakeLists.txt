tutti_library(tutti_time SOURCES host_clock.cpp lower_envelope.cpp room_clock_fit.cpp)
