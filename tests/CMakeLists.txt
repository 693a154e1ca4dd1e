pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

katachi_tests(core common/core katachi_support)
katachi_tests(geometry common/geometry katachi_support)
katachi_tests(formats common/formats katachi_formats katachi_support)
katachi_tests(render common/render katachi_render katachi_support)
katachi_tests(solid services/solid katachi_solid)
katachi_tests(solid_builder services/solid/builder katachi_solid katachi_support)
katachi_tests(cad common/cad katachi_cad katachi_support)
katachi_tests(messaging common/messaging katachi_messaging)
katachi_tests(broker services/broker katachi_broker katachi_support)
katachi_tests(plan gateway/plan katachi_plan katachi_support)

add_subdirectory(system)
