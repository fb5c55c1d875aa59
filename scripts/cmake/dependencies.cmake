# The libraries. Debian, Ubuntu, Fedora, EPEL and conda-forge package each one: scripts/packages.sh and
# scripts/environment.yml have their names there.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 11)
  message(FATAL_ERROR "weakspot needs gcc 11 or newer, and ${CMAKE_CXX_COMPILER} is ${CMAKE_CXX_COMPILER_VERSION}")
endif()

find_package(Threads REQUIRED)
find_package(fmt 8 REQUIRED)
find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(pugixml REQUIRED)

# library(TARGET HEADER NAME) is for one that comes without CMake files on some of those systems.
function(library target header name)
  string(TOUPPER ${name} prefix)
  find_path(${prefix}_INCLUDE_DIR ${header} REQUIRED)
  find_library(${prefix}_LIBRARY ${name} REQUIRED)
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${${prefix}_INCLUDE_DIR})
  target_link_libraries(${target} INTERFACE ${${prefix}_LIBRARY})
endfunction()
library(hwloc hwloc.h hwloc)
library(Boost::context boost/context/fiber.hpp boost_context)

# The C library has iconv, but a conda environment puts GNU libiconv's header ahead of it.
find_library(ICONV_LIBRARY iconv)
add_library(iconv INTERFACE IMPORTED)
target_link_libraries(iconv INTERFACE $<$<BOOL:${ICONV_LIBRARY}>:${ICONV_LIBRARY}>)

# RapidJSON reads records several times as fast as nlohmann-json, which writes them and has the CBOR of packs. Its last
# release has an unused assignment operator that gcc 14 and clang 19 refuse, so the build takes a copy without that.
find_path(RAPIDJSON_INCLUDE_DIR rapidjson/document.h REQUIRED)
set(mended ${PROJECT_BINARY_DIR}/include)
file(COPY ${RAPIDJSON_INCLUDE_DIR}/rapidjson DESTINATION ${mended} PATTERN document.h EXCLUDE)
file(READ ${RAPIDJSON_INCLUDE_DIR}/rapidjson/document.h header)
string(REPLACE "{ s = rhs.s; length = rhs.length; }" "= delete;" header "${header}")
file(GENERATE OUTPUT ${mended}/rapidjson/document.h CONTENT "${header}")
add_library(rapid_json INTERFACE IMPORTED)
target_include_directories(rapid_json INTERFACE ${mended})
# Its own iterators are ambiguous in C++20.
target_compile_definitions(rapid_json INTERFACE RAPIDJSON_NOMEMBERITERATORCLASS)

if(BUILD_TESTING)
  find_package(Catch2 REQUIRED)
  if(NOT CMAKE_CROSSCOMPILING)
    find_package(benchmark QUIET)
  endif()
endif()
