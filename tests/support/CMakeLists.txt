katachi_library(katachi_support . katachi_geometry)

katachi_tool(make-scan main.c katachi_support katachi_formats katachi_render)

add_subdirectory(sheets)
