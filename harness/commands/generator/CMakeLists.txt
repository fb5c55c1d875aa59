weakspot_part(generator USES model FOLDERS .)
weakspot_tests(generator)
