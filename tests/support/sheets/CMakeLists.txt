katachi_library(katachi_sheets . katachi_cad katachi_drawing_sheet TKHLR)
target_include_directories(katachi_sheets SYSTEM PRIVATE ${OCCT_INCLUDE_DIR})

katachi_program(make-sheet main.c katachi_sheets)
set_target_properties(make-sheet PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)
