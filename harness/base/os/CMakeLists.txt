weakspot_part(os USES text FOLDERS .)
weakspot_tests(os)
