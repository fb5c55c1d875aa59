weakspot_part(text USES fmt::fmt FOLDERS .)
weakspot_tests(text)
