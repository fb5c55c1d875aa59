weakspot_part(campaign USES catalogue verdict lift FOLDERS .)
weakspot_embed(campaign campaign_templates templates *)
weakspot_embed(campaign hot_loop_sources ${PROJECT_SOURCE_DIR} harness/machine/runner/hot_loop/*.h
  harness/machine/codegen/body.h harness/litmus/arch/primitives.h harness/litmus/arch/*/primitives.h)
target_compile_definitions(campaign PRIVATE WEAKSPOT_VERSION="${PROJECT_VERSION}")
weakspot_tests(campaign)
if(BUILD_TESTING)
  target_compile_definitions(campaign_tests PRIVATE CPP_COMPILER="${CMAKE_CXX_COMPILER}")
endif()
