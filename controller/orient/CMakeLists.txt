tutti_library(tutti_orient SOURCES orientation.cpp LINKS tutti_frame)
