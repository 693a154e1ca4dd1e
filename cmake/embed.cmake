# katachi_embed(TARGET SYMBOL FILE): links FILE into TARGET as the string `extern const char SYMBOL[]`.
function(katachi_embed target symbol file)
    cmake_path(ABSOLUTE_PATH file)
    set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded/${symbol}.c)
    file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
__asm__(".section .rodata\n.global @symbol@\n@symbol@:\n.incbin \"@file@\"\n.byte 0\n.text\n");
]])
    set_source_files_properties(${source} PROPERTIES OBJECT_DEPENDS ${file})
    target_sources(${target} PRIVATE ${source})
endfunction()
