# A libFuzzer program under the fuzz preset. Elsewhere it is only known to the linter.
function(tutti_fuzz name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "LINKS")
    if(TUTTI_FUZZ)
        add_executable(${name}_fuzz ${name}.cpp)
        target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
        add_dependencies(fuzzers ${name}_fuzz)
    else()
        add_library(${name}_fuzz OBJECT EXCLUDE_FROM_ALL ${name}.cpp)
    endif()
    tutti_configure(${name}_fuzz tutti_base ${arg_LINKS})
endfunction()

add_custom_target(fuzzers)

tutti_fuzz(capture_folder LINKS tutti_compute)
tutti_fuzz(frames LINKS tutti_wire)
tutti_fuzz(tables LINKS tutti_cli tutti_distance_table tutti_layout tutti_pan)
tutti_fuzz(tokens LINKS tutti_setup)
