tutti_test(itm_codec_test SOURCES codec_test.cpp LINKS tutti_itm)
