tutti_library(tutti_convolver SOURCES convolver.cpp filter_matrix.cpp LINKS tutti_base tutti_fft)

tutti_library(tutti_crosstalk
    SOURCES a_weighting.cpp adaptive_pair.cpp design.cpp kirkeby.cpp mint.cpp plant_check.cpp probe.cpp score.cpp
            training.cpp
    LINKS tutti_convolver tutti_response Eigen3::Eigen)
