tutti_library(tutti_view
    SOURCES layout_svg.cpp layout_text.cpp map_scale.cpp markup.cpp text_map.cpp text_table.cpp
    LINKS tutti_layout)
