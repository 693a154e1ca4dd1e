pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

katachi_tests(core common/core katachi_core)
katachi_tests(geometry common/geometry katachi_geometry)
katachi_tests(solid services/solid katachi_solid)
