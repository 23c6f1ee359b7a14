# The standard library only, and no <ranges>, so that Emscripten can build it too.
tutti_library(tutti_node_core
    SOURCES envelope.cpp equaliser.cpp frame_clock.cpp limiter.cpp microphone_choice.cpp mixer.cpp player.cpp
            recorder.cpp voice.cpp
    LINKS tutti_sinc)
