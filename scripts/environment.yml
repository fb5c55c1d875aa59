# What the build and the tests need, for a user without root. scripts/run and scripts/test put it in build-conda/.
name: weakspot
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc
  - gxx
  - binutils
  - cmake
  - ninja
  - cli11
  - fmt
  - libboost-devel
  - libhwloc
  - nlohmann_json
  - pugixml
  - rapidjson
  # For the tests and the benchmarks:
  - benchmark
  - catch2
  - procps-ng
