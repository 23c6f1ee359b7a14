tutti_library(tutti_offline_air
    SOURCES microphone.cpp recipe.cpp render.cpp room.cpp sound_field.cpp
    LINKS tutti_air_model tutti_capture tutti_fft)

tutti_library(tutti_room_file SOURCES room_file.cpp LINKS tutti_offline_air tutti_toml)
