find_package(PNG 1.6 REQUIRED)
tutti_library(tutti_plot SOURCES chart.cpp field_picture.cpp LINKS tutti_view tutti_wave_field PNG::PNG OpenSSL::Crypto)
