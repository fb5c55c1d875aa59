weakspot_part(verdict USES reference runner records FOLDERS .)
weakspot_tests(verdict catalogue)
