add_executable(solve_bench solve_bench.cpp)
tutti_configure(solve_bench tutti_compute tutti_offline_air tutti_score benchmark::benchmark)

add_executable(playback_bench playback_bench.cpp)
tutti_configure(playback_bench tutti_virtual benchmark::benchmark)

add_executable(lab_bench lab_bench.cpp)
tutti_configure(lab_bench tutti_crosstalk tutti_node_core benchmark::benchmark)

add_executable(live_bench live_bench.cpp)
tutti_configure(live_bench tutti_test_room benchmark::benchmark)

add_executable(load_bench load_bench.cpp)
tutti_configure(load_bench tutti_test_room benchmark::benchmark)

add_executable(itm_bench itm_bench.cpp)
tutti_configure(itm_bench tutti_itm_tools tutti_listener tutti_test_room PkgConfig::soxr benchmark::benchmark)
