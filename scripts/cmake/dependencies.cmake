# The libraries, all from the distribution. scripts/common.sh names their packages.
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)

find_path(HWLOC_INCLUDE_DIR hwloc.h REQUIRED)
find_library(HWLOC_LIBRARY hwloc REQUIRED)
add_library(hwloc INTERFACE IMPORTED)
target_include_directories(hwloc INTERFACE ${HWLOC_INCLUDE_DIR})
target_link_libraries(hwloc INTERFACE ${HWLOC_LIBRARY})

find_path(MUSTACHE_INCLUDE_DIR kainjow/mustache.hpp REQUIRED)
add_library(mustache INTERFACE IMPORTED)
target_include_directories(mustache INTERFACE ${MUSTACHE_INCLUDE_DIR})

if(BUILD_TESTING)
  find_package(Catch2 REQUIRED)
  if(NOT CMAKE_CROSSCOMPILING)
    find_package(benchmark REQUIRED)
  endif()
endif()
