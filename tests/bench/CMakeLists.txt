# Programs that time one stage. A section of ops/bench builds the one that it needs.
katachi_tool(time-align align.c katachi_inspection)
katachi_tool(blocks blocks.c katachi_comparison katachi_decomposition katachi_support katachi_formats)
katachi_tool(queue-load load/*.c katachi_messaging)
set_target_properties(time-align blocks queue-load PROPERTIES EXCLUDE_FROM_ALL ON)
