weakspot_part(cli USES campaign CLI11::CLI11 SOURCES quantities.cpp console.cpp record_output.cpp)

add_executable(weakspot main.cpp command.cpp run.cpp allowed.cpp explain.cpp import.cpp list.cpp topology.cpp)
target_link_libraries(weakspot PRIVATE cli)
# CLI11 is slow to compile, so the files that use it are compiled as one.
set_target_properties(weakspot PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

weakspot_tests(cli)
if(BUILD_TESTING)
  add_dependencies(cli_tests weakspot)
  target_compile_definitions(cli_tests PRIVATE WEAKSPOT_PROGRAM="$<TARGET_FILE:weakspot>")
endif()
