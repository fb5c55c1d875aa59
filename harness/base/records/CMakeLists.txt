weakspot_part(records USES text nlohmann_json::nlohmann_json rapid_json Threads::Threads FOLDERS .)
# RapidJSON 1.1 adds to a null pointer to learn that its stack is full.
if(WEAKSPOT_SANITIZE MATCHES undefined)
  set_property(SOURCE json_reader.cpp PROPERTY COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
endif()
