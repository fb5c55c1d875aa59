weakspot_part(records USES text nlohmann_json::nlohmann_json Threads::Threads FOLDERS .)
