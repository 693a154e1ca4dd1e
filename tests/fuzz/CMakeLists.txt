# katachi_fuzz_target(NAME [LIBRARY...]): build/fuzz/NAME. With KATACHI_FUZZ it is a libFuzzer program, and
# otherwise one that replays files.
function(katachi_fuzz_target name)
    add_executable(fuzz_${name} ${name}.c)
    target_link_libraries(fuzz_${name} PRIVATE katachi_fuzz ${ARGN})
    target_link_options(fuzz_${name} PRIVATE LINKER:--wrap=kt_input_open
        $<$<BOOL:${KATACHI_FUZZ}>:-fsanitize=fuzzer>)
    set_target_properties(fuzz_${name} PROPERTIES
        OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
    katachi_warnings(fuzz_${name})
endfunction()

add_library(katachi_fuzz OBJECT harness/fuzz.c $<$<NOT:$<BOOL:${KATACHI_FUZZ}>>:harness/main.c>)
target_link_libraries(katachi_fuzz PUBLIC katachi_core)
katachi_warnings(katachi_fuzz)

katachi_fuzz_target(mesh katachi_formats)
katachi_fuzz_target(3mf katachi_formats)
katachi_fuzz_target(dxf katachi_formats)
katachi_fuzz_target(model katachi_formats)
katachi_fuzz_target(step katachi_cad)
katachi_fuzz_target(plan katachi_inspection katachi_support)
katachi_fuzz_target(request katachi_plan)
katachi_fuzz_target(result katachi_plan)
katachi_fuzz_target(stored katachi_cli katachi_support)
katachi_fuzz_target(flags)
katachi_fuzz_target(options katachi_comparison katachi_inspection katachi_drawing_sheet katachi_field katachi_support)

add_library(katachi_inner_broker STATIC harness/inner_broker.c)
target_link_libraries(katachi_inner_broker PUBLIC katachi_broker katachi_support)
katachi_warnings(katachi_inner_broker)
katachi_fuzz_target(broker katachi_inner_broker)
katachi_fuzz_target(http katachi_http katachi_inner_broker)
target_link_options(fuzz_http PRIVATE LINKER:--wrap=zmq_poll)

add_test(NAME fuzz_seeds COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/replay ${PROJECT_BINARY_DIR})
