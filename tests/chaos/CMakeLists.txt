add_executable(chaos cast.cpp errands.cpp main.cpp)
tutti_configure(chaos tutti_test_room tutti_setup)
