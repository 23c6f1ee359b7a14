tutti_library(tutti_wave_field SOURCES pick_up.cpp wave_field.cpp LINKS tutti_geometry)
