tutti_test(cli_test SOURCES config_test.cpp join_code_test.cpp LINKS tutti_cli)
