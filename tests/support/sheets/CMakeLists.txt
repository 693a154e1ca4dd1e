katachi_library(katachi_sheets . katachi_cad katachi_drawing_sheet TKHLR)
target_include_directories(katachi_sheets SYSTEM PRIVATE ${OCCT_INCLUDE_DIR})

katachi_tool(make-sheet main.c katachi_sheets)
