tutti_test(sinc_kernel_test SOURCES sinc_kernel_test.cpp LINKS tutti_sinc)
