tutti_library(tutti_setup
    SOURCES backup.cpp enrolment.cpp hosting.cpp own_addresses.cpp services.cpp steps.cpp
    LINKS tutti_cli tutti_discovery tutti_local_room tutti_table)
