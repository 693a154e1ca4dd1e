# Every .proto file here becomes "katachi/v1/NAME.pb-c.h" in the library katachi_proto.
find_program(PROTOC_C protoc-c REQUIRED)
pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET GLOBAL libprotobuf-c)

file(GLOB definitions CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} katachi/v1/*.proto)
set(sources)
foreach(definition ${definitions})
    string(REGEX REPLACE "\\.proto$" ".pb-c" stem ${CMAKE_CURRENT_BINARY_DIR}/${definition})
    add_custom_command(OUTPUT ${stem}.c ${stem}.h DEPENDS ${definition}
        COMMAND ${PROTOC_C} -I${CMAKE_CURRENT_SOURCE_DIR} --c_out=${CMAKE_CURRENT_BINARY_DIR} ${definition})
    list(APPEND sources ${stem}.c)
endforeach()

add_library(katachi_proto STATIC ${sources})
target_include_directories(katachi_proto PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(katachi_proto PUBLIC PkgConfig::PROTOBUF_C)
