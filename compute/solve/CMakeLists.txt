tutti_library(tutti_solve
    SOURCES arrival_model.cpp chain_schedule.cpp clocks.cpp doubts.cpp embedding.cpp estimate.cpp faults.cpp
            first_layout.cpp gain_fit.cpp joint_fit.cpp least_squares.cpp levels.cpp link_errors.cpp link_fits.cpp
            links.cpp markov_chain.cpp multilateration.cpp offsets.cpp outcome.cpp placement.cpp postures.cpp
            ranging.cpp responses.cpp rival_drops.cpp scaling.cpp self_distances.cpp sparse_step.cpp support.cpp
            timbre.cpp two_way.cpp
    LINKS tutti_alignment tutti_detect Eigen3::Eigen)
