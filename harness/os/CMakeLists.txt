weakspot_part(os USES text SOURCES child.cpp programs.cpp temporary_folder.cpp)
weakspot_tests(os)
