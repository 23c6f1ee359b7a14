tutti_program(tutti-compute SOURCES jobs.cpp main.cpp worker.cpp LINKS tutti_compute tutti_resync tutti_transfer tutti_net)
