tutti_test(table_test SOURCES table_test.cpp LINKS tutti_table)
