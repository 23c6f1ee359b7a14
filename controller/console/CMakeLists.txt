tutti_embed_pages(console_files FOLDER ${CMAKE_CURRENT_SOURCE_DIR}/web ENTRIES console.ts seat.ts console.html seat.html)

tutti_library(tutti_web_server SOURCES server/link.cpp console_files.cpp LINKS tutti_web tutti_setup)

tutti_library(tutti_console
    SOURCES api_call.cpp
            console.cpp
            sound_library.cpp
            audience/audience.cpp
            audience/cue_limiter.cpp
            features/audience.cpp
            features/invitations.cpp
            features/layout.cpp
            features/listening.cpp
            features/measurement.cpp
            features/nodes.cpp
            features/sounds.cpp
            features/sources.cpp
    LINKS tutti_client
          tutti_events
          tutti_export
          tutti_invite
          tutti_listener
          tutti_lab
          tutti_node_names
          tutti_orient
          tutti_playback
          tutti_sound_origin
          tutti_web_server)
