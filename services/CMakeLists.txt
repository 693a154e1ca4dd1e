katachi_library(katachi_segmentation segmentation katachi_geometry)
katachi_library(katachi_solid solid katachi_cad)

pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
katachi_library(katachi_broker broker katachi_messaging PkgConfig::SQLITE)
katachi_program(katachi-broker broker/main.c katachi_broker)

katachi_service(segmentation katachi_segmentation katachi_render)
katachi_service(solid katachi_solid katachi_render)
