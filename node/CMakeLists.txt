add_subdirectory(core)
add_subdirectory(device)
add_subdirectory(machine)
add_subdirectory(self_test)
add_subdirectory(session)
add_subdirectory(web)

tutti_program(tutti-node SOURCES main.cpp LINKS tutti_node_device tutti_node_machine tutti_node_self_test tutti_node_session tutti_net)
