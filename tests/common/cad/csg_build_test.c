#include "common/cad/csg_build.h"

#include <criterion/criterion.h>

TestSuite(csg_build, .timeout = 120);

static const double FUZZ = 1e-7;

// A bar of 4 x 4, with a bore of radius 1 across it in each 4 of its length.
static kt_csg bored_bar(int bores) {
    kt_csg tree = {0};
    tree.root = kt_csg_add(
        &tree,
        (kt_csg_node){.kind = KT_CSG_BOX, .frame = kt_transform_identity(), .size = {4 * bores, 4, 4}});
    for (int i = 0; i < bores; i++) {
        const kt_csg_node bore = {.kind = KT_CSG_CONE,
                                  .frame = kt_translation((kt_vec3){4 * i + 2, 2, -1}),
                                  .height = 6,
                                  .radius = 1,
                                  .top_radius = 1};
        tree.root = kt_csg_combine(&tree, KT_CSG_DIFFERENCE, tree.root, kt_csg_add(&tree, bore));
    }
    cr_assert_not(tree.failed);
    return tree;
}

// The long bar is sound, and takes the kernel some seconds: a hundred times what it is given.
Test(csg_build, booleans_that_outrun_their_time_are_stopped_and_the_kernel_still_works) {
    kt_csg tree = bored_bar(300);
    kt_shape *shape;
    kt_error error;
    const double limits[] = {0.02, 0};
    for (size_t i = 0; i < KT_COUNT_OF(limits); i++) {
        cr_assert_not(kt_shape_from_csg(&shape, &tree, FUZZ, limits[i], &error));
        cr_assert(shape == NULL && error.code == KT_ERROR_INPUT, "%s", error.message);
    }
    kt_csg_free(&tree);

    tree = bored_bar(3);
    kt_shape_facts facts;
    cr_assert(kt_shape_from_csg(&shape, &tree, FUZZ, 100, &error), "%s", error.message);
    cr_assert(kt_shape_measure(&facts, shape, &error) && facts.valid && facts.face_count == 9);
    cr_expect(fabs(facts.volume - 3 * (64 - 4 * M_PI)) < 1e-6);
    kt_shape_free(&shape);
    kt_csg_free(&tree);
}
