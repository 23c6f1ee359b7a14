tutti_library(tutti_cli SOURCES arguments.cpp daemon.cpp program.cpp LINKS tutti_base CLI11::CLI11)
target_compile_definitions(tutti_cli PRIVATE TUTTI_VERSION="${PROJECT_VERSION}")
