weakspot_part(text SOURCES error.cpp scanner.cpp source.cpp strings.cpp USES fmt::fmt)
weakspot_tests(text)
