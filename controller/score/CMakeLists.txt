tutti_library(tutti_score SOURCES score.cpp LINKS tutti_alignment tutti_layout)
