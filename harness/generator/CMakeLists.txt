weakspot_part(generator USES model SOURCES shape.cpp variant.cpp family.cpp)
weakspot_tests(generator)
