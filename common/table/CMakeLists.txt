tutti_library(tutti_table
    SOURCES json_input.cpp record_reader.cpp table.cpp text_encoding.cpp written_number.cpp
    LINKS tutti_base nlohmann_json::nlohmann_json)
