add_executable(browser_stand stand.cpp)
tutti_configure(browser_stand tutti_test_room tutti_demo)
