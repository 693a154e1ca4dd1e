katachi_library(katachi_core core OpenMP::OpenMP_C m)

pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_check_modules(QHULL REQUIRED IMPORTED_TARGET qhull_r)
katachi_library(katachi_geometry geometry katachi_core PkgConfig::LAPACKE PkgConfig::QHULL)

# Debian's CMake package for Open CASCADE also demands its viewer and Tcl, so the libraries are named here.
find_path(OCCT_INCLUDE_DIR Standard_Version.hxx PATH_SUFFIXES opencascade REQUIRED)
katachi_library(katachi_cad cad katachi_geometry
    TKSTEP TKSTEPAttr TKSTEPBase TKXSBase TKShHealing TKMesh TKBO TKPrim TKTopAlgo TKGeomAlgo TKBRep TKGeomBase
    TKG3d TKG2d TKMath TKernel)
target_include_directories(katachi_cad SYSTEM PRIVATE ${OCCT_INCLUDE_DIR})

pkg_check_modules(PACKAGE_FORMATS REQUIRED IMPORTED_TARGET libzip expat)
katachi_library(katachi_formats formats katachi_geometry PkgConfig::PACKAGE_FORMATS)

pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
katachi_library(katachi_render render katachi_geometry PkgConfig::PNG)

pkg_check_modules(MESSAGING REQUIRED IMPORTED_TARGET libzmq jansson libsodium)
katachi_library(katachi_messaging messaging katachi_proto katachi_formats PkgConfig::MESSAGING)
target_compile_definitions(katachi_messaging PUBLIC KATACHI_VERSION="${PROJECT_VERSION}")

find_file(THREE_JS three.min.js PATHS /usr/share/javascript/three REQUIRED)
katachi_library(katachi_viewer viewer katachi_geometry PkgConfig::MESSAGING)
