katachi_program(queue-load *.c katachi_messaging)
set_target_properties(queue-load PROPERTIES
    EXCLUDE_FROM_ALL ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)
