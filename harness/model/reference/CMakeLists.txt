weakspot_part(reference USES model FOLDERS .)
weakspot_tests(reference catalogue)
