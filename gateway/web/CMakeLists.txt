add_library(katachi_web STATIC ${CMAKE_CURRENT_BINARY_DIR}/files.c)
file(GLOB files CONFIGURE_DEPENDS *.html *.css *.js *.svg ${PROJECT_SOURCE_DIR}/common/viewer/*.js)
foreach(file ${files} ${THREE_JS})
    cmake_path(GET file FILENAME name)
    string(MAKE_C_IDENTIFIER kt_web_${name} symbol)
    katachi_embed(katachi_web ${symbol} ${file})
    string(APPEND declarations "extern const char ${symbol}[];\n")
    string(APPEND rows "    {\"${name}\", ${symbol}},\n")
endforeach()
file(CONFIGURE OUTPUT files.c @ONLY CONTENT [[
#include "gateway/http/web_files.h"
@declarations@
const kt_embedded_file kt_web_files[] = {
@rows@    {0}};
]])
