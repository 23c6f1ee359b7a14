tutti_library(tutti_solve
    SOURCES arrival_model.cpp clocks.cpp doubts.cpp embedding.cpp faults.cpp heights.cpp joint_fit.cpp least_squares.cpp
            levels.cpp links.cpp multilateration.cpp offsets.cpp outcome.cpp placement.cpp ranging.cpp responses.cpp restarts.cpp
            rival_drops.cpp scaling.cpp two_way.cpp
    LINKS tutti_alignment tutti_detect Eigen3::Eigen)
