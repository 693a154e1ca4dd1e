// What the drawing tests share: a sheet goes through a DXF file, as a user's does.
#ifndef KATACHI_TESTS_DRAWING_SOLVING_H
#define KATACHI_TESTS_DRAWING_SOLVING_H

#include <criterion/criterion.h>
#include <string.h>

#include "common/cad/shape_regions.h"
#include "common/geometry/measures.h"
#include "services/drawing/drawing.h"
#include "tests/support/require.h"
#include "tests/support/scratch.h"
#include "tests/support/sheets/draft.h"
#include "tests/support/sheets/parts.h"

#define V(...) ((kt_vec3){__VA_ARGS__})
#define POLYGON(...) (const kt_vec2[]){__VA_ARGS__}, sizeof((const kt_vec2[]){__VA_ARGS__}) / sizeof(kt_vec2)

enum {
    INCHES = 1,
    MILLIMETRES = 4
};

typedef struct {
    kt_csg part;
    kt_shape *shape;
    kt_lines sheet;
    kt_drawing drawing;
    kt_error error;
} trial;

static inline void end_trial(trial *t) {
    kt_csg_free(&t->part);
    kt_shape_free(&t->shape);
    KT_LIST_FREE(&t->sheet);
    kt_drawing_free(&t->drawing);
    *t = (trial){0};
}

static inline void draw(trial *t, kt_habits habits) {
    t->shape = kt_draft_shape(&t->part);
    t->sheet = kt_draft(t->shape, habits);
}

// So long that a busy machine changes no result.
static inline kt_drawing_options patient(void) {
    kt_drawing_options options = kt_drawing_defaults();
    options.seconds = 3600;
    return options;
}

static inline bool solve_with(trial *t, int units, kt_drawing_options options) {
    const char *path = kt_scratch_path("sheet.dxf");
    kt_draft_write(path, &t->sheet, units);
    kt_dxf dxf;
    KT_REQUIRE(kt_dxf_read(&dxf, path, NULL, &t->error));
    kt_drawing_free(&t->drawing);
    const bool ok =
        kt_drawing_solve(&t->drawing, &dxf, (const char *[]){"sheet.dxf"}, 1, &options, &t->error);
    kt_dxf_free(&dxf);
    return ok;
}

static inline const kt_answer *solve(trial *t) {
    cr_assert(solve_with(t, MILLIMETRES, patient()), "%s", t->error.message);
    return kt_drawing_answer(&t->drawing);
}

static inline bool has_note(const trial *t, const char *words) {
    for (size_t i = 0; i < t->drawing.notes.count; i++) {
        if (strstr(t->drawing.notes.items[i], words)) {
            return true;
        }
    }
    return false;
}

// The centroid tells the part from its mirror image.
static inline void assert_is_part(const trial *t, const kt_answer *answer, double tolerance) {
    kt_shape_facts facts;
    kt_tessellation truth;
    kt_error error;
    KT_REQUIRE(kt_shape_measure(&facts, t->shape, &error) &&
               kt_shape_tessellate(&truth, t->shape, (kt_fineness){0}, &error));
    const kt_measures wanted = kt_mesh_measure(&truth.mesh);
    kt_tessellation_free(&truth);
    cr_assert(fabs(answer->facts.volume / facts.volume - 1) < tolerance, "volume %g, not %g",
              answer->facts.volume, facts.volume);
    cr_assert(kt_distance(kt_mesh_measure(&answer->manifold.mesh).centroid,
                          kt_sub(wanted.centroid, wanted.bounds.low)) <
              (1e-3 + tolerance) * kt_box_diagonal(wanted.bounds));
}

static inline const kt_answer *assert_certain(trial *t) {
    const kt_answer *answer = solve(t);
    cr_assert(kt_drawing_is_verified(&t->drawing));
    cr_assert(!kt_drawing_is_ambiguous(&t->drawing));
    assert_is_part(t, answer, 1e-5);
    return answer;
}

#endif
