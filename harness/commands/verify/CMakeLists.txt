weakspot_part(verify USES verdict reports FOLDERS .)
weakspot_tests(verify catalogue)
