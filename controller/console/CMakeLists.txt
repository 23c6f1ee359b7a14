find_program(ESBUILD esbuild REQUIRED)
pkg_check_modules(qrencode REQUIRED IMPORTED_TARGET libqrencode)

# The pages are bundled, and then built into the program.
file(GLOB_RECURSE web_sources CONFIGURE_DEPENDS web/*)
set(bundle ${CMAKE_CURRENT_BINARY_DIR}/web)
add_custom_command(OUTPUT embedded_files.cpp
    COMMAND ${ESBUILD} console.ts seat.ts console.html seat.html icon.svg --bundle --minify --target=es2020
            --charset=utf8 --loader:.html=copy --loader:.svg=copy --log-level=warning --outdir=${bundle}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${bundle} -DOUT=${CMAKE_CURRENT_BINARY_DIR}/embedded_files.cpp
            -P ${CMAKE_CURRENT_SOURCE_DIR}/server/embed.cmake
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/web
    DEPENDS ${web_sources} server/embed.cmake
    VERBATIM)

tutti_library(tutti_web_server
    SOURCES server/http.cpp server/link.cpp server/web_server.cpp ${CMAKE_CURRENT_BINARY_DIR}/embedded_files.cpp
    LINKS tutti_net tutti_setup)

tutti_library(tutti_console
    SOURCES api_call.cpp
            console.cpp
            sound_library.cpp
            audience/audience.cpp
            audience/cue_limiter.cpp
            audience/qr_code.cpp
            features/audience.cpp
            features/layout.cpp
            features/listening.cpp
            features/measurement.cpp
            features/nodes.cpp
            features/sounds.cpp
            features/sources.cpp
    LINKS tutti_client
          tutti_events
          tutti_export
          tutti_listener
          tutti_lab
          tutti_node_names
          tutti_orient
          tutti_playback
          tutti_sound_origin
          tutti_web_server
          PkgConfig::qrencode)
