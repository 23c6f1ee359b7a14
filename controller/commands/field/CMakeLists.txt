tutti_library(tutti_field_commands
    SOURCES commands.cpp crosstalk_apply.cpp crosstalk_design.cpp crosstalk_plot.cpp field.cpp live_crosstalk.cpp
            play_crosstalk.cpp
    LINKS tutti_lab tutti_plot)
