katachi_library(katachi_core core OpenMP::OpenMP_C m)

pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
katachi_library(katachi_geometry geometry katachi_core PkgConfig::LAPACKE)
