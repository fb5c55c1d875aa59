weakspot_part(reports USES fmt::fmt nlohmann_json::nlohmann_json pugixml::pugixml SOURCES
  record.cpp json_lines.cpp results_file.cpp
  wording.cpp text.cpp matrix.cpp progress.cpp litmus7.cpp
  diagram.cpp diagram_text.cpp diagram_dot.cpp diagram_svg.cpp)
weakspot_tests(reports)
