tutti_library(tutti_export SOURCES layout_export.cpp LINKS tutti_view)
