weakspot_part(reports USES records pugixml::pugixml FOLDERS . analysis text html diagrams exports)
weakspot_embed(reports page_files html/page *)
weakspot_tests(reports)
weakspot_benchmark(reports os)
