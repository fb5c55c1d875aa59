weakspot_part(cli USES fleet hunt compilers verify reports CLI11::CLI11 SOURCES quantities.cpp console.cpp record_output.cpp)

add_executable(weakspot main.cpp command.cpp run.cpp hunt.cpp check_compiler.cpp verify.cpp allowed.cpp explain.cpp
  show.cpp generate.cpp import.cpp report.cpp diff.cpp pack.cpp fleet.cpp list.cpp topology.cpp)
target_link_libraries(weakspot PRIVATE cli)
set_target_properties(weakspot PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# These tests start the program, which one under qemu-user cannot do.
if(BUILD_TESTING AND NOT CMAKE_CROSSCOMPILING)
  weakspot_tests(cli)
  add_dependencies(cli_tests weakspot)
  target_compile_definitions(cli_tests PRIVATE WEAKSPOT_PROGRAM="$<TARGET_FILE:weakspot>"
    CPP_COMPILER="${CMAKE_CXX_COMPILER}")
endif()
