tutti_library(tutti_air_model
    SOURCES body.cpp catalogue.cpp compressor.cpp obstacles.cpp path_filter.cpp scene.cpp speaker.cpp
    LINKS tutti_reflections tutti_sinc)
tutti_unsanitized(compressor.cpp path_filter.cpp)
