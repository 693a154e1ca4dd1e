# The planner reads the operation table, and the table's recipes use the planner.
katachi_library(katachi_plan plan katachi_messaging katachi_operations)
katachi_library(katachi_operations operations katachi_plan)

pkg_check_modules(CURL REQUIRED libcurl)
katachi_library(katachi_cli cli katachi_plan ${CMAKE_DL_LIBS})
target_include_directories(katachi_cli SYSTEM PRIVATE ${CURL_INCLUDE_DIRS})
katachi_program(katachi cli/main.c katachi_cli)

katachi_tool(make-manual cli/manual/main.c katachi_cli)
katachi_embed(make-manual kt_man_head cli/manual/head.man)
katachi_embed(make-manual kt_man_tail cli/manual/tail.man)
katachi_embed(make-manual kt_completion_tail cli/manual/completion.bash)

pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
add_subdirectory(web)
katachi_library(katachi_http http katachi_plan katachi_web PkgConfig::MICROHTTPD)
katachi_program(katachi-gateway http/main.c katachi_http)
