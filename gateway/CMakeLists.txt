# The planner reads the operation table, and the table's recipes use the planner.
katachi_library(katachi_plan plan katachi_messaging katachi_operations)
katachi_library(katachi_operations operations katachi_plan)

katachi_library(katachi_cli cli katachi_plan)
katachi_program(katachi cli/main.c katachi_cli)
