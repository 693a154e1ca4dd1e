#include "services/drawing/answer.h"

#include "common/cad/csg_build.h"
#include "common/cad/shape_regions.h"

#define MESH_ANGLE (12 * KT_DEGREE) // the chord decides, except in the smallest holes

enum {
    MOST_PROBES = 3000,
    UPRIGHT_POSITIONS = 24
};

static bool has_open_depths(const kt_answer *answer, const kt_views *views) {
    for (int axis = 0; axis < 3; axis++) {
        bool open = answer->comparison.omitting_views != 0;
        for (int i = 0; i < views->count; i++) {
            open = open && (views->views[i].axis == axis || (answer->comparison.silent_views >> i & 1));
        }
        if (open) {
            return true;
        }
    }
    return false;
}

bool kt_answer_build(kt_answer *answer, const kt_views *views, kt_kernel_terms kernel, kt_error *error) {
    answer->snap = views->snap;
    answer->crowding = views->crowding;
    for (int i = 0; i < views->count; i++) {
        answer->restyled = answer->restyled || views->views[i].restyled;
        answer->view_names[i] = kt_view_name(&views->views[i]);
    }
    if (answer->tree.failed || answer->tree.root == KT_NONE) {
        return !answer->tree.failed || KT_FAIL_MEMORY(error);
    }
    kt_regions regions = {0};
    kt_error trouble = {0};
    const bool built =
        kt_shape_from_csg(&answer->shape, &answer->tree, kernel.fuzz, kernel.seconds, &trouble) &&
        kt_shape_measure(&answer->facts, answer->shape, &trouble) && answer->facts.valid &&
        answer->facts.solid_count == 1 && answer->facts.volume > 0 &&
        kt_shape_to_regions(&answer->manifold, &regions, answer->shape,
                            (kt_fineness){.chord = KT_VERIFY_CHORD * views->extent, .angle = MESH_ANGLE},
                            &trouble);
    bool ok = trouble.code != KT_ERROR_RESOURCE || KT_FAIL_MEMORY(error);
    if (built) {
        answer->bounds = kt_box_of(answer->manifold.mesh.vertices, answer->manifold.mesh.vertex_count);
        ok = kt_bvh_build(&answer->bvh, &answer->manifold.mesh, error) &&
             (kt_compare_with_views(&answer->comparison, &answer->manifold, &regions, &answer->bvh, views) ||
              KT_FAIL_MEMORY(error));
        answer->depths_open = has_open_depths(answer, views);
    } else {
        kt_shape_free(&answer->shape);
    }
    kt_regions_free(&regions);
    return ok;
}

void kt_answer_free(kt_answer *answer) {
    kt_csg_free(&answer->tree);
    kt_shape_free(&answer->shape);
    kt_bvh_free(&answer->bvh);
    kt_manifold_free(&answer->manifold);
    KT_LIST_FREE(&answer->comparison.stretches);
    *answer = (kt_answer){0};
}

static bool lies_on(const kt_answer *moved, const kt_transform *motion, const kt_answer *fixed) {
    const kt_mesh *mesh = &moved->manifold.mesh;
    const double tolerance = fmax(moved->comparison.tolerance, fixed->comparison.tolerance);
    for (uint32_t t = 0; t < mesh->triangle_count; t += 1 + mesh->triangle_count / MOST_PROBES) {
        if (kt_bvh_nearest(&fixed->bvh, kt_transform_point(motion, kt_triangle_centre(mesh, t)), tolerance,
                           KT_NONE)
                .triangle == KT_NONE) {
            return false;
        }
    }
    return true;
}

bool kt_answers_agree(const kt_answer *a, const kt_answer *b) {
    for (int position = 0; position < UPRIGHT_POSITIONS; position++) {
        const int up = position / 8;
        const kt_vec3 z = kt_along_axis(2 - up, position & 4 ? -1 : 1);
        const kt_vec3 x = kt_along_axis(kt_axis_across(2 - up, position >> 1 & 1), position & 1 ? -1 : 1);
        kt_transform there = kt_frame((kt_vec3){0, 0, 0}, x, z);
        there.shift = kt_sub(kt_box_centre(b->bounds), kt_transform_point(&there, kt_box_centre(a->bounds)));
        const kt_transform back = kt_transform_inverse(&there);
        if (lies_on(a, &there, b) && lies_on(b, &back, a)) {
            return true;
        }
    }
    return false;
}
