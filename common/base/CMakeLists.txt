tutti_library(tutti_base
    SOURCES files.cpp log.cpp node_id.cpp number.cpp text.cpp
    LINKS fmt::fmt spdlog::spdlog Threads::Threads)
