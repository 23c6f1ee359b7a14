find_package(GTest 1.12 REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(benchmark REQUIRED)
include(GoogleTest)

# One test program. RapidCheck's seed is fixed, so that a run can be repeated.
function(tutti_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINKS;PROPERTIES")
    add_executable(${name} ${arg_SOURCES})
    tutti_configure(${name} ${arg_LINKS} tutti_base GTest::gmock_main GTest::gmock GTest::gtest rapidcheck)
    target_compile_options(${name} PRIVATE -O1)
    gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES ENVIRONMENT RC_PARAMS=seed=1 ${arg_PROPERTIES})
endfunction()

add_subdirectory(common)
add_subdirectory(controller)
add_subdirectory(compute)
add_subdirectory(bench)
