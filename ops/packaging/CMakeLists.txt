# What `cmake --install` and the Debian package hold. The programs find each other in their own folder, so an
# installation can be moved.
include(GNUInstallDirs)

get_property(programs GLOBAL PROPERTY KATACHI_PROGRAMS)
install(TARGETS ${programs})

add_custom_command(OUTPUT katachi.1.gz completion.bash changelog.gz DEPENDS make-manual
    COMMAND make-manual man katachi.1
    COMMAND make-manual bash completion.bash
    COMMAND cp changelog.made changelog
    COMMAND gzip -9nf katachi.1 changelog)
add_custom_target(manual ALL DEPENDS katachi.1.gz completion.bash changelog.gz)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/completion.bash RENAME katachi
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

# katachi_install_link(FOLDER NAME TARGET)
function(katachi_install_link folder name target)
    file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/links)
    file(CREATE_LINK ${target} ${CMAKE_CURRENT_BINARY_DIR}/links/${name} SYMBOLIC)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/links/${name} DESTINATION ${folder})
endfunction()

install(FILES ${CMAKE_CURRENT_BINARY_DIR}/katachi.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
list(REMOVE_ITEM programs katachi)
foreach(program ${programs})
    katachi_install_link(${CMAKE_INSTALL_MANDIR}/man1 ${program}.1.gz katachi.1.gz)
endforeach()

install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto ${PROJECT_SOURCE_DIR}/examples
    DESTINATION ${CMAKE_INSTALL_DATADIR}/katachi PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${CMAKE_CURRENT_BINARY_DIR}/copyright
    ${CMAKE_CURRENT_BINARY_DIR}/changelog.gz DESTINATION ${CMAKE_INSTALL_DOCDIR})
# So that the manual's links work there too.
katachi_install_link(${CMAKE_INSTALL_DOCDIR} proto ../../katachi/proto)
katachi_install_link(${CMAKE_INSTALL_DOCDIR} examples ../../katachi/examples)
katachi_install_link(${CMAKE_INSTALL_DOCDIR} LICENSE copyright)

# The unit names the program by its whole path, and `--prefix` can change that after configuring.
install(CODE "
    cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX NORMALIZE OUTPUT_VARIABLE prefix)
    cmake_path(APPEND prefix [[${CMAKE_INSTALL_BINDIR}]] katachi OUTPUT_VARIABLE program)
    configure_file([[${CMAKE_CURRENT_SOURCE_DIR}/katachi.service.in]] [[${CMAKE_CURRENT_BINARY_DIR}/katachi.service]] @ONLY)")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/katachi.service DESTINATION lib/systemd/system)

set(KATACHI_MAINTAINER "The Katachi authors <katachi@example.org>" CACHE STRING "Who answers for the package")
string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(READ ${PROJECT_SOURCE_DIR}/LICENSE licence)
configure_file(changelog.in changelog.made @ONLY)
configure_file(copyright.in copyright @ONLY)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT ${KATACHI_MAINTAINER})
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "geometry services for factory quality work")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"Katachi turns scans and three-view drawings into STEP solids, compares parts by
their features, and passes or fails a scanned part against its design.

It runs as a command, or as a server with a durable queue, an HTTP API and a
web console.")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# No program names these: libcurl is loaded only for --server, and LAPACKE would take any BLAS.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libcurl3-gnutls, libopenblas0")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
include(CPack)
