# Writes OUTPUT, a source file that holds the files in OUTPUT.list. See weakspot_embed.
file(READ ${OUTPUT}.list files)
foreach(file IN LISTS files)
  file(RELATIVE_PATH name ${FOLDER} ${file})
  file(READ ${file} text)
  string(APPEND ENTRIES "      {\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
configure_file(${CMAKE_CURRENT_LIST_DIR}/embed.cpp.in ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
