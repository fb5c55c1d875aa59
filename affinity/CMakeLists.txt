weakspot_part(affinity SOURCES cpu_list.cpp machine.cpp placement.cpp drawing.cpp USES hwloc fmt::fmt Threads::Threads)
weakspot_tests(affinity)
