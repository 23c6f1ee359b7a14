tutti_library(tutti_geometry SOURCES point.cpp LINKS tutti_base)
