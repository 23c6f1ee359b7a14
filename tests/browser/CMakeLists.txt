add_executable(browser_stand stand.cpp)
tutti_configure(browser_stand tutti_test_room tutti_demo tutti_sync_meter)

# A shared object cannot use the libraries' own objects.
set(air air/emission air/microphone_array air/model/body air/model/catalogue air/model/obstacles air/model/path_filter
        air/model/scene air/model/speaker air/reflections air/speaker_ring base/files base/text dsp/sinc_kernel time/host_clock)
list(TRANSFORM air REPLACE ".+" "${PROJECT_SOURCE_DIR}/common/\\0.cpp")
pkg_check_modules(alsa REQUIRED IMPORTED_TARGET alsa)
add_library(air_card MODULE air_card.cpp ${air})
tutti_configure(air_card PkgConfig::alsa fmt::fmt)
target_compile_definitions(air_card PRIVATE PIC)
target_link_options(air_card PRIVATE LINKER:--no-undefined)
