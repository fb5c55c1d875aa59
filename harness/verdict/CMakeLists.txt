weakspot_part(verdict USES model runner reports SOURCES reference.cpp judge.cpp explanation.cpp character.cpp controls.cpp blame.cpp answer.cpp)
weakspot_tests(verdict catalogue)
