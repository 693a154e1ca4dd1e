# The page is the same under the sanitizers, and tests/system/http_test.c covers its routes there.
if(NOT KATACHI_SANITIZE)
    add_test(NAME console COMMAND node ${CMAKE_CURRENT_SOURCE_DIR}/console_test.js ${PROJECT_BINARY_DIR})
    set_tests_properties(console PROPERTIES TIMEOUT 600)
endif()
