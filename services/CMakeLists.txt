katachi_library(katachi_segmentation segmentation katachi_geometry)
katachi_library(katachi_solid solid katachi_cad)
katachi_library(katachi_decomposition decomposition katachi_geometry)

pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
katachi_library(katachi_broker broker katachi_messaging PkgConfig::SQLITE)
katachi_program(katachi-broker broker/main.c katachi_broker)

katachi_service(segmentation katachi_segmentation katachi_render)
katachi_service(solid katachi_solid katachi_render)

katachi_library(katachi_inspection comparison/inspection katachi_formats)
katachi_library(katachi_report comparison/report katachi_inspection katachi_render katachi_messaging)
find_file(THREE_JS three.min.js PATHS /usr/share/javascript/three REQUIRED)
katachi_embed(katachi_report kt_three_js ${THREE_JS})
katachi_embed(katachi_report kt_viewer_js ../common/viewer/viewer.js)
katachi_embed(katachi_report kt_report_js comparison/report/report.js)
katachi_embed(katachi_report kt_report_css comparison/report/report.css)
katachi_service(comparison katachi_report)
