tutti_library(tutti_verify
    SOURCES allowance.cpp node_changes.cpp tape_check.cpp tape_input.cpp tape_suggestions.cpp verification.cpp
            verification_output.cpp
    LINKS tutti_alignment tutti_health tutti_view)
tutti_library(tutti_verify_report SOURCES report.cpp LINKS tutti_verify tutti_capture)
