// A CSG tree, built by the kernel and held against the views.
#ifndef KATACHI_DRAWING_ANSWER_H
#define KATACHI_DRAWING_ANSWER_H

#include "common/cad/shape.h"
#include "services/drawing/verify.h"

typedef enum {
    KT_METHOD_RULES,  // the published method
    KT_METHOD_SEARCH, // the choice of cells
    KT_METHOD_BOUNDS, // neither gave a solid: the box that the views fill
} kt_drawing_method;

typedef struct {
    kt_drawing_method method;
    bool first_angle, restyled;
    bool depths_open;      // it has hidden edges that no view places along one of the axes
    double snap, crowding; // as in its views
    const char *view_names[KT_MOST_VIEWS];
    kt_csg tree;
    kt_shape *shape; // NULL if the kernel could not make one valid solid; nothing below is then set
    kt_shape_facts facts;
    kt_manifold manifold;
    kt_bvh bvh;
    kt_box bounds;
    kt_comparison comparison;
} kt_answer;

typedef struct {
    double seconds; // of processor time
    double fuzz;    // millimetres: surfaces so close coincide
} kt_kernel_terms;

// Takes `answer->tree`. A failure of the kernel is no error. Free the answer either way.
bool kt_answer_build(kt_answer *answer, const kt_views *views, kt_kernel_terms kernel, kt_error *error);
void kt_answer_free(kt_answer *answer);

static inline bool kt_answer_matches(const kt_answer *answer) {
    return answer->shape && kt_comparison_misfit(&answer->comparison) == 0;
}

// Whether they are one part, in any of its 24 upright positions.
bool kt_answers_agree(const kt_answer *a, const kt_answer *b);

#endif
