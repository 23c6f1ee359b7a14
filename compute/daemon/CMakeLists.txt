tutti_program(tutti-compute SOURCES main.cpp worker.cpp LINKS tutti_compute tutti_transfer tutti_net)
