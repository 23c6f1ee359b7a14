add_executable(solve_bench solve_bench.cpp)
tutti_configure(solve_bench tutti_compute tutti_offline_air tutti_score benchmark::benchmark)
