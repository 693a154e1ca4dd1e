# Programs that time one stage. A section of ops/bench builds the one that it needs.
katachi_program(time-align align.c katachi_inspection)
set_target_properties(time-align PROPERTIES EXCLUDE_FROM_ALL ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)
katachi_program(blocks blocks.c katachi_comparison katachi_decomposition katachi_support katachi_formats)
set_target_properties(blocks PROPERTIES EXCLUDE_FROM_ALL ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)
