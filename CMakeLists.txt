cmake_minimum_required(VERSION 3.22)
project(katachi VERSION 0.1.0 LANGUAGES C CXX)

option(KATACHI_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(KATACHI_WERROR "Treat compiler warnings as errors" OFF)
option(KATACHI_TESTS "Build the tests" ON)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
include(cmake/targets.cmake)

add_subdirectory(proto)
add_subdirectory(common)
add_subdirectory(services)
add_subdirectory(gateway)
add_subdirectory(tests/support) # the demo and the benchmarks use it too
if(KATACHI_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
