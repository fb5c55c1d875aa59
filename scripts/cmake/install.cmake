# `cmake --install` and `cpack -G DEB`. The catalogue and the models are built in, and installed too, to be read and
# copied.
include(GNUInstallDirs)
install(TARGETS weakspot)
install(PROGRAMS scripts/nightly TYPE BIN RENAME weakspot-nightly)
install(DIRECTORY tests-litmus harness/model/models DESTINATION ${CMAKE_INSTALL_DATADIR}/weakspot)
install(FILES scripts/package/weakspot.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES scripts/package/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME weakspot)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The weakspot project")
set(CPACK_PACKAGE_DESCRIPTION "It runs litmus tests on real cores, and judges their outcomes against a memory model.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# A node that only runs packs needs no compiler.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc | c-compiler, libc6-dev, binutils")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clustershell, slurm-client")
include(CPack)
