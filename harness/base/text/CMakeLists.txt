weakspot_part(text USES fmt::fmt iconv FOLDERS .)
weakspot_tests(text)
