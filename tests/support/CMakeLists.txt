katachi_library(katachi_support . katachi_geometry)

katachi_tool(make-scan main.c katachi_support katachi_formats katachi_render)
add_executable(make-scan main.c)
target_link_libraries(make-scan PRIVATE katachi_support katachi_formats katachi_render)
set_target_properties(make-scan PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)
katachi_warnings(make-scan)

add_subdirectory(sheets)
