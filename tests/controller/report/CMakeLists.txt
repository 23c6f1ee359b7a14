tutti_test(report_test SOURCES report_test.cpp LINKS tutti_report)
