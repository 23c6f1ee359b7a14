add_subdirectory(core)
add_subdirectory(device)
add_subdirectory(session)

tutti_program(tutti-node SOURCES main.cpp LINKS tutti_node_device tutti_node_session tutti_net)
