tutti_test(air_model_test SOURCES body_test.cpp compressor_test.cpp scene_test.cpp speaker_test.cpp LINKS tutti_air_model)
