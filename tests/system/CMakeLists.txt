katachi_tool(probe probe/*.c katachi_messaging)
set_target_properties(probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

katachi_library(katachi_harness harness katachi_support katachi_messaging PkgConfig::CRITERION)
target_compile_definitions(katachi_harness PRIVATE
    KT_BUILD_FOLDER="${PROJECT_BINARY_DIR}" KT_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")

katachi_tests(system . katachi_harness)
# These mostly wait, for leases and restarts, so more of them run at once than there are cores.
set_tests_properties(system PROPERTIES ENVIRONMENT CRITERION_JOBS=4)

if(NOT KATACHI_SANITIZE)
    katachi_tests(limits limits katachi_harness z)
    add_test(NAME containers COMMAND ${PROJECT_SOURCE_DIR}/tests/containers/run ${PROJECT_BINARY_DIR})
    add_test(NAME packages COMMAND ${PROJECT_SOURCE_DIR}/tests/packages/run ${PROJECT_BINARY_DIR})
    add_test(NAME docs COMMAND /usr/bin/python3 -B ${PROJECT_SOURCE_DIR}/tests/docs/run.py ${PROJECT_BINARY_DIR})
    add_test(NAME released COMMAND ${PROJECT_SOURCE_DIR}/tests/released/run ${PROJECT_BINARY_DIR})
    set_tests_properties(containers docs packages released PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600)
endif()
