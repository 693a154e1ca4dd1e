# The planner reads the operation table, and the table's recipes use the planner.
katachi_library(katachi_plan plan katachi_messaging katachi_operations)
katachi_library(katachi_operations operations katachi_plan)

pkg_check_modules(CURL REQUIRED libcurl)
katachi_library(katachi_cli cli katachi_plan ${CMAKE_DL_LIBS})
target_include_directories(katachi_cli SYSTEM PRIVATE ${CURL_INCLUDE_DIRS})
katachi_program(katachi cli/main.c katachi_cli)

pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
katachi_library(katachi_http http katachi_plan PkgConfig::MICROHTTPD)
katachi_program(katachi-gateway http/main.c katachi_http)
