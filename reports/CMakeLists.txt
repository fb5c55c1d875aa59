weakspot_part(reports USES fmt::fmt nlohmann_json::nlohmann_json rapidjson pugixml::pugixml mustache SOURCES
  record.cpp json_writer.cpp json_reader.cpp results_file.cpp results.cpp
  profile.cpp matrix.cpp core_pairs.cpp night.cpp diff.cpp
  wording.cpp sentences.cpp text.cpp progress.cpp litmus7.cpp csv.cpp junit.cpp html.cpp formats.cpp
  diagram.cpp diagram_text.cpp diagram_dot.cpp diagram_svg.cpp)
weakspot_embed(reports page_files page *)
weakspot_tests(reports)
weakspot_benchmark(reports)
