weakspot_part(lift USES code_generator reference FOLDERS .)
weakspot_tests(lift catalogue)
