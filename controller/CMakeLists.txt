tutti_library(tutti_command SOURCES commands/context.cpp LINKS tutti_cli tutti_layout)

tutti_program(tutti
    SOURCES main.cpp
    LINKS tutti_command)
