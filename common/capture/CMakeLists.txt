tutti_library(tutti_pulse SOURCES code.cpp pulse.cpp LINKS tutti_base)

tutti_library(tutti_capture
    SOURCES capture.cpp manifest.cpp plan.cpp published_plan.cpp
    LINKS tutti_pulse tutti_audio tutti_layout)
