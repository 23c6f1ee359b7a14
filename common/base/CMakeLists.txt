tutti_library(tutti_base
    SOURCES files.cpp log.cpp node_id.cpp text.cpp
    LINKS fmt::fmt spdlog::spdlog Threads::Threads)
