#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#include "common/cad/faceted.h"
#include "common/cad/shape_regions.h"
#include "common/cad/step_read.h"
#include "common/core/words.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "tests/support/scan.h"
#include "tests/support/scratch.h"

TestSuite(step, .timeout = 120);

// A rod of radius 1 and height 2, in inches, with its wall in two halves.
#define ROD                                                                                                  \
    "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('Bob's rod','',(''),(''),'','','');\n" \
    "FILE_SCHEMA(('CONFIG_CONTROL_DESIGN'));\nENDSEC;\nDATA;\n"                                              \
    "#1=APPLICATION_CONTEXT('design'); #2=PRODUCT_CONTEXT('',#1,''); /* a comment; #9=( */\n"                \
    "#3=PRODUCT('rod','rod','',(#2)); #4=PRODUCT_DEFINITION_FORMATION('','',#3);\n"                          \
    "#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design'); #6=PRODUCT_DEFINITION('','',#4,#5);\n"    \
    "#7=PRODUCT_DEFINITION_SHAPE('','',#6); #8=SHAPE_DEFINITION_REPRESENTATION(#7,#9);\n"                    \
    "#9=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#90,#30),#10);\n"                                             \
    "#10=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#11,#15))"                        \
    "REPRESENTATION_CONTEXT('',''));\n"                                                                      \
    "#11=(CONVERSION_BASED_UNIT('INCH',#12)LENGTH_UNIT()NAMED_UNIT(#13));\n"                                 \
    "#12=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#14);\n"                                              \
    "#13=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n"                                                     \
    "#14=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));\n"                                            \
    "#15=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));\n"                                            \
    "#20=CARTESIAN_POINT('',(0.,0.,0.)); #21=CARTESIAN_POINT('',(0.,0.,2.));\n"                              \
    "#22=CARTESIAN_POINT('',(1.,0.,0.)); #23=CARTESIAN_POINT('',(-1.,0.,0.));\n"                             \
    "#24=CARTESIAN_POINT('',(1.,0.,2.)); #25=CARTESIAN_POINT('',(-1.,0.,2.));\n"                             \
    "#26=DIRECTION('',(0.,0.,1.)); #27=DIRECTION('',(1.,0.,0.)); #28=VECTOR('',#26,1.);\n"                   \
    "#30=AXIS2_PLACEMENT_3D('',#20,#26,#27); #31=AXIS2_PLACEMENT_3D('',#21,#26,#27);\n"                      \
    "#32=VERTEX_POINT('',#22); #33=VERTEX_POINT('',#23); #34=VERTEX_POINT('',#24); "                         \
    "#35=VERTEX_POINT('',#25);\n"                                                                            \
    "#36=CIRCLE('',#30,1.); #37=CIRCLE('',#31,1.); #38=LINE('',#22,#28); #39=LINE('',#23,#28);\n"            \
    "#40=EDGE_CURVE('',#32,#33,#36,.T.); #41=EDGE_CURVE('',#33,#32,#36,.T.);\n"                              \
    "#42=EDGE_CURVE('',#34,#35,#37,.T.); #43=EDGE_CURVE('',#35,#34,#37,.T.);\n"                              \
    "#44=EDGE_CURVE('',#32,#34,#38,.T.); #45=EDGE_CURVE('',#33,#35,#39,.T.);\n"                              \
    "#50=ORIENTED_EDGE('',*,*,#40,.T.); #51=ORIENTED_EDGE('',*,*,#41,.T.); "                                 \
    "#52=ORIENTED_EDGE('',*,*,#42,.T.);\n"                                                                   \
    "#53=ORIENTED_EDGE('',*,*,#43,.T.); #54=ORIENTED_EDGE('',*,*,#44,.T.); "                                 \
    "#55=ORIENTED_EDGE('',*,*,#45,.T.);\n"                                                                   \
    "#60=ORIENTED_EDGE('',*,*,#40,.F.); #61=ORIENTED_EDGE('',*,*,#41,.F.); "                                 \
    "#62=ORIENTED_EDGE('',*,*,#42,.F.);\n"                                                                   \
    "#63=ORIENTED_EDGE('',*,*,#43,.F.); #64=ORIENTED_EDGE('',*,*,#44,.F.); "                                 \
    "#65=ORIENTED_EDGE('',*,*,#45,.F.);\n"                                                                   \
    "#70=EDGE_LOOP('',(#50,#55,#62,#64)); #71=EDGE_LOOP('',(#51,#54,#63,#65));\n"                            \
    "#72=EDGE_LOOP('',(#61,#60)); #73=EDGE_LOOP('',(#52,#53));\n"                                            \
    "#74=FACE_BOUND('',#70,.T.); #75=FACE_BOUND('',#71,.T.); #76=FACE_BOUND('',#72,.T.);\n"                  \
    "#77=FACE_BOUND('',#73,.T.); #78=CYLINDRICAL_SURFACE('',#30,1.); #79=PLANE('',#30); "                    \
    "#80=PLANE('',#31);\n"                                                                                   \
    "#81=ADVANCED_FACE('',(#74),#78,.T.); #82=ADVANCED_FACE('',(#75),#78,.T.);\n"                            \
    "#83=ADVANCED_FACE('',(#76),#79,.F.); #84=ADVANCED_FACE('',(#77),#80,.T.);\n"                            \
    "#89=CLOSED_SHELL('',(#81,#82,#83,#84)); #90=MANIFOLD_SOLID_BREP('rod',#89);\n"
#define END "ENDSEC;\nEND-ISO-10303-21;\n"

// The rod, placed at `place` in the product #102.
#define INSTANCE(n, place)                                                                                   \
    "#" n "0=NEXT_ASSEMBLY_USAGE_OCCURRENCE('" n "','','',#102,#6,$);\n"                                     \
    "#" n "1=PRODUCT_DEFINITION_SHAPE('','',#" n "0);\n"                                                     \
    "#" n "2=ITEM_DEFINED_TRANSFORMATION('','',#30," place ");\n"                                            \
    "#" n "3=(REPRESENTATION_RELATIONSHIP('','',#9,#105)"                                                    \
    "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#" n "2)SHAPE_REPRESENTATION_RELATIONSHIP());\n"        \
    "#" n "4=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#" n "3,#" n "1);\n"
#define STACK                                                                                                \
    "#100=PRODUCT('stack','stack','',(#2)); #101=PRODUCT_DEFINITION_FORMATION('','',#100);\n"                \
    "#102=PRODUCT_DEFINITION('','',#101,#5); #103=PRODUCT_DEFINITION_SHAPE('','',#102);\n"                   \
    "#104=SHAPE_DEFINITION_REPRESENTATION(#103,#105); #105=SHAPE_REPRESENTATION('',(#30,#31),#10);\n"

static const double ROD_VOLUME = 2 * M_PI * 25.4 * 25.4 * 25.4;
static kt_arena texts;
static kt_manifold manifold;
static kt_regions regions;
static kt_error error;

static bool import(const char *text, kt_fineness fineness) {
    kt_shape *shape;
    kt_manifold_free(&manifold);
    kt_regions_free(&regions);
    const bool done = kt_shape_read_step(&shape, kt_scratch_text("part.step", text), "part.step", &error) &&
                      kt_shape_to_regions(&manifold, &regions, shape, fineness, &error);
    kt_shape_free(&shape);
    return done;
}

static const char *rod_with(const char *old, const char *replacement) {
    const char *text = ROD END;
    const char *at = strstr(text, old);
    cr_assert(at != NULL);
    return kt_arena_print(&texts, "%.*s%s%s", (int)(at - text), text, replacement, at + strlen(old));
}

static void expect_refusal(const char *text, const char *message) {
    cr_assert_not(import(text, (kt_fineness){0}), "%s", message);
    cr_assert(error.code == KT_ERROR_INPUT && strstr(error.message, message), "%s", error.message);
}

Test(step, inches_become_millimetres_and_a_split_wall_is_one_region) {
    cr_assert(import("\xEF\xBB\xBF" ROD END "\x1A", (kt_fineness){0}), "%s", error.message);
    cr_assert(kt_manifold_closed(&manifold) && regions.count == 3);
    const kt_surface *wall = &regions.items[0].surface;
    cr_assert(wall->kind == KT_SURFACE_CYLINDER && !wall->concave && fabs(wall->radius - 25.4) < 1e-12);
    const double share = kt_mesh_measure(&manifold.mesh).volume / ROD_VOLUME;
    cr_assert(share < 1 && share > 0.9986);
    for (uint32_t t = 0; t < manifold.mesh.triangle_count; t++) {
        const kt_surface *surface = &regions.items[regions.labels[t]].surface;
        kt_vec3 normal;
        cr_assert(fabs(kt_surface_probe(surface, kt_triangle_corner(&manifold.mesh, t, 0), &normal)) < 1e-9);
        cr_assert(kt_dot(normal, kt_unit(kt_triangle_cross(&manifold.mesh, t))) > 0.99);
    }
}

Test(step, the_chord_is_kept) {
    cr_assert(import(ROD END, (kt_fineness){.chord = 0.002}));
    for (uint32_t t = 0; t < manifold.mesh.triangle_count; t++) {
        const kt_surface *surface = &regions.items[regions.labels[t]].surface;
        cr_assert(fabs(kt_surface_distance(surface, kt_triangle_centre(&manifold.mesh, t))) < 0.002);
    }
}

Test(step, a_swept_circle_is_recognised_as_a_cylinder) {
    cr_assert(import(rod_with("CYLINDRICAL_SURFACE('',#30,1.)", "SURFACE_OF_LINEAR_EXTRUSION('',#36,#28)"),
                     (kt_fineness){0}),
              "%s", error.message);
    cr_assert(regions.count == 3 && regions.items[0].surface.kind == KT_SURFACE_CYLINDER);
    cr_assert(fabs(regions.items[0].surface.radius - 25.4) < 1e-6);
}

Test(step, every_solid_of_an_assembly_is_placed_and_closed_though_they_touch) {
    cr_assert(import(ROD STACK INSTANCE("11", "#30") INSTANCE("12", "#31") END, (kt_fineness){0}), "%s",
              error.message);
    const kt_measures measures = kt_mesh_measure(&manifold.mesh);
    cr_assert(kt_manifold_closed(&manifold) && regions.count == 6);
    cr_assert(fabs(measures.volume / ROD_VOLUME - 2) < 0.003 && fabs(measures.bounds.high.z - 101.6) < 1e-9);
}

Test(step, every_truncation_is_refused) {
    for (size_t size = 0; size + 1 < strlen(ROD END); size += 7) {
        expect_refusal(kt_arena_print(&texts, "%.*s", (int)size, ROD END), "part.step: line ");
    }
}

Test(step, damage_is_named_with_its_line) {
    expect_refusal(rod_with("(0.,0.,2.)", "(0.,0.,2x.)"), "line 19: not STEP syntax");
    expect_refusal(rod_with("#21=", "#19="), "line 23: #21 is used but never defined");
    expect_refusal(rod_with("#25=", "#20="), "#20 is also defined on line");
    expect_refusal(rod_with("#80=PLANE('',#31)", "#80=PLANE('',#26)"), "line 36: #80 is damaged");
    expect_refusal(rod_with("#8=SHAPE_DEFINITION_REPRESENTATION(#7,#9);", ""), "#90 is a solid that cannot");
    expect_refusal("solid cube\nendsolid\n", "line 1: not a STEP file");
}

Test(step, a_colour_that_refers_to_nothing_does_not_matter) {
    cr_assert(import(ROD "#200=STYLED_ITEM('',(#201),#90);\n" END, (kt_fineness){0}), "%s", error.message);
}

Test(step, a_missing_face_leaves_the_mesh_open) {
    cr_assert(import(rod_with(",#83,#84))", ",#83))"), (kt_fineness){0}), "%s", error.message);
    cr_assert_not(kt_manifold_closed(&manifold));
}

Test(step, a_mesh_goes_to_planar_faces_and_back) {
    const kt_part plate = kt_part_plate();
    kt_scan export = kt_scan_tessellate(&plate, 24);
    const kt_transform pose = kt_random_pose(&(kt_random){1}, 100);
    kt_transform_mesh(&export.mesh, &pose);
    const double volume = kt_mesh_measure(&export.mesh).volume;
    kt_shape *shape;
    kt_shape_facts facts;
    cr_assert(kt_repair(&manifold, NULL, &export.mesh, &error) &&
              kt_shape_from_mesh(&shape, &manifold, &error));
    cr_assert(kt_shape_measure(&facts, shape, &error) && facts.valid && facts.solid_count == 1);
    // Two faces with all the outlines, and a quadrilateral on each of their segments.
    cr_assert(facts.face_count == 2 + manifold.mesh.vertex_count / 2);
    cr_assert(kt_shape_write_step(shape, kt_scratch_path("plate.step"), "in.d/plate.v2.stl", &error));
    cr_assert(strstr(kt_scratch_read(kt_scratch_path("plate.step"), NULL), "PRODUCT('plate.v2',"));
    cr_assert(import(kt_scratch_read(kt_scratch_path("plate.step"), NULL), (kt_fineness){0}));
    cr_assert(fabs(kt_mesh_measure(&manifold.mesh).volume / volume - 1) < 1e-9);
    kt_shape_free(&shape);
    kt_scan_free(&export);
}

Test(step, an_inner_void_stays_inside_its_solid_until_only_shells_are_kept) {
    kt_vec3 corners[] = {{0, 0, 0}, {9, 0, 0}, {0, 9, 0}, {0, 0, 9},
                         {1, 1, 1}, {4, 1, 1}, {1, 4, 1}, {1, 1, 4}};
    kt_triangle sides[] = {{{0, 2, 1}}, {{0, 1, 3}}, {{0, 3, 2}}, {{1, 2, 3}},
                           {{4, 5, 6}}, {{4, 7, 5}}, {{4, 6, 7}}, {{5, 7, 6}}};
    kt_mesh mesh = kt_mesh_clone(&(kt_mesh){corners, sides, 8, 8});
    kt_shape *shape;
    kt_shape_facts facts;
    cr_assert(kt_repair(&manifold, NULL, &mesh, &error) && kt_shape_from_mesh(&shape, &manifold, &error));
    cr_assert(kt_shape_measure(&facts, shape, &error) && facts.valid);
    cr_assert(facts.solid_count == 1 && facts.shell_count == 2 && fabs(facts.volume - 117) < 1e-9);
    const char *path = kt_scratch_path("shells.step");
    cr_assert(kt_shape_keep_shells(shape, &error) && kt_shape_write_step(shape, path, "shells", &error));
    kt_shape_free(&shape);
    cr_assert(kt_shape_read_step(&shape, path, NULL, &error) && kt_shape_measure(&facts, shape, &error));
    cr_assert(facts.solid_count == 0 && facts.shell_count == 2 && facts.face_count == 8);
    kt_shape_free(&shape);
}
