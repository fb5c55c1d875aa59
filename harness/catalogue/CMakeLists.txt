weakspot_part(catalogue USES litmus SOURCES catalogue.cpp selection.cpp)
weakspot_embed(catalogue catalogue_files ${PROJECT_SOURCE_DIR}/tests-litmus *.litmus)
weakspot_tests(catalogue)
