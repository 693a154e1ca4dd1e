// A solid from a drawing: finds the views, reconstructs the part, and verifies it. See docs/drawing.md.
#ifndef KATACHI_DRAWING_DRAWING_H
#define KATACHI_DRAWING_DRAWING_H

#include "services/drawing/solve.h"

typedef struct {
    kt_angle_choice angle;
    double scale; // drawn to real: 0.5 for 1:2
    kt_unit_choice unit;
    kt_layer_choice layers;
    double seconds;
    bool all;
    kt_progress *progress; // may be NULL
} kt_drawing_options;

kt_drawing_options kt_drawing_defaults(void);

typedef struct {
    kt_drawing_sheet sheet;
    kt_layout layout;
    double unit; // millimetres of the part to a unit of the sheet
    kt_solutions solutions;
    KT_LIST(const char *) notes; // what was assumed, for the user
    kt_arena arena;
} kt_drawing;

// One file is a sheet. Several are a view each: their names say which, or else they are front, top and right.
// On success there is a solid, verified or not. Messages begin with a name. Free the drawing either way.
bool kt_drawing_solve(kt_drawing *drawing, const kt_dxf *files, const char *const *names, size_t count,
                      const kt_drawing_options *options, kt_error *error);
void kt_drawing_free(kt_drawing *drawing);

static inline bool kt_drawing_is_verified(const kt_drawing *drawing) {
    return drawing->solutions.matches.count > 0;
}

static inline bool kt_drawing_is_ambiguous(const kt_drawing *drawing) {
    const kt_solutions *found = &drawing->solutions;
    return found->matches.count > 1 ||
           (found->matches.count == 1 &&
            (found->unbuilt || found->cut_short || drawing->sheet.gap.code ||
             found->matches.items->depths_open || found->matches.items->comparison.corner_omitted));
}

static inline const kt_answer *kt_drawing_answer(const kt_drawing *drawing) {
    return kt_drawing_is_verified(drawing) ? drawing->solutions.matches.items : &drawing->solutions.nearest;
}

#endif
