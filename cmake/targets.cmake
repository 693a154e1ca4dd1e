# Compiler settings, and the functions through which every library and test is declared.

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE)
# Without contraction, a result does not depend on which vector instructions the processor has.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math)
add_link_options(LINKER:--as-needed)

if(KATACHI_SANITIZE)
    add_compile_options(-O1 -g1 -UNDEBUG -fsanitize=address,undefined -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
endif()
if(KATACHI_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

function(katachi_warnings target)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wshadow
        $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wmissing-prototypes>
        $<$<BOOL:${KATACHI_WERROR}>:-Werror>)
endfunction()

# katachi_library(NAME FOLDER [LIBRARY...]): the sources directly in FOLDER, as a static library.
function(katachi_library name folder)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c ${folder}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")
    add_library(${name} STATIC ${sources})
    target_link_libraries(${name} PUBLIC ${ARGN})
    katachi_warnings(${name})
endfunction()

# katachi_tests(NAME FOLDER [LIBRARY...]): FOLDER's *_test.c, as one Criterion program.
function(katachi_tests name folder)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.c)
    add_executable(test_${name} ${sources})
    target_link_libraries(test_${name} PRIVATE PkgConfig::CRITERION ${ARGN})
    if(KATACHI_SANITIZE)
        target_sources(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests/leaks/runner.c)
    endif()
    target_compile_options(test_${name} PRIVATE -Wall -Wextra)
    set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    add_test(NAME ${name} COMMAND test_${name})
    # Criterion can deadlock on a timeout of its own, so there is an outer one.
    set_tests_properties(${name} PROPERTIES TIMEOUT 600)
endfunction()

# katachi_tool(NAME SOURCES [LIBRARY...]): build/tools/NAME, from the files that the pattern matches.
function(katachi_tool name pattern)
    file(GLOB sources CONFIGURE_DEPENDS ${pattern})
    add_executable(${name} ${sources})
    target_link_libraries(${name} PRIVATE ${ARGN})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)
    katachi_warnings(${name})
endfunction()

# katachi_program(NAME SOURCES [LIBRARY...]): the same as build/bin/NAME, which is installed.
function(katachi_program name)
    katachi_tool(${name} ${ARGN})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    set_property(GLOBAL APPEND PROPERTY KATACHI_PROGRAMS ${name})
endfunction()

# katachi_service(NAME [LIBRARY...]): the worker katachi-NAME, from services/NAME/worker.
function(katachi_service name)
    katachi_program(katachi-${name} ${name}/worker/*.c katachi_messaging ${ARGN})
endfunction()
