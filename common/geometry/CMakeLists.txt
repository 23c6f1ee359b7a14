tutti_library(tutti_geometry SOURCES point.cpp LINKS tutti_base)
tutti_library(tutti_alignment SOURCES alignment.cpp LINKS tutti_geometry Eigen3::Eigen)
