# The oldest that the project supports: as in Ubuntu 22.04 or RHEL 9, whichever is older. CLI11 is conda-forge's oldest, and
# Debian 12 has the oldest RapidJSON.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc=11
  - gxx=11
  - cmake=3.20
  - ninja
  - boost-cpp=1.74
  - catch2=2
  - cli11=2.3.1
  - fmt=8
  - libhwloc=2.4
  - nlohmann_json=3.10.5
  - pugixml=1.11
  - rapidjson
