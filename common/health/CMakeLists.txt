tutti_library(tutti_health SOURCES finding.cpp laptop_findings.cpp LINKS tutti_base tutti_proto nlohmann_json::nlohmann_json)
