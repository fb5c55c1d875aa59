# Current compilers and libraries.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - clang=23
  - clangxx=23
  - gcc=16
  - gxx=16
  - cmake=4
  - ninja
  - benchmark
  - catch2=3
  - cli11
  - fmt=12
  - libboost-devel
  - libhwloc
  - nlohmann_json
  - pugixml
  - rapidjson
