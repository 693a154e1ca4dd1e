// From the views of a sheet to the solids that they show.
#ifndef KATACHI_DRAWING_SOLVE_H
#define KATACHI_DRAWING_SOLVE_H

#include "common/core/progress.h"
#include "services/drawing/answer.h"

enum {
    KT_MOST_SOLUTIONS = 16 // as many as the command has outputs for
};

typedef enum {
    KT_ANGLE_DETECT,
    KT_ANGLE_FIRST,
    KT_ANGLE_THIRD,
} kt_angle_choice;

typedef struct {
    kt_angle_choice angle;
    double scale;     // millimetres to a unit of the sheet
    int64_t deadline; // of kt_steady_ms
    bool all;         // build every solid that matches, rather than stop at the second
    kt_progress *progress;
} kt_solve_options;

typedef struct {
    KT_LIST(kt_answer) matches; // different solids, the likeliest first
    kt_answer nearest;          // if there is no match: the solid that comes closest, if any
    bool unbuilt;               // the search found a solid that the kernel could not build
    bool late;                  // the time ran out
    bool cut_short;             // the search may not have listed every solid
    kt_error obstacle;          // why the search could not run, if so
} kt_solutions;

// Adds to `solutions`, which starts from {0}. Free them either way.
bool kt_solve_exactly(kt_solutions *solutions, const kt_layout *layout, const kt_solve_options *options,
                      kt_error *error);

// For when nothing matches. It leaves a nearest solid.
bool kt_solve_nearly(kt_solutions *solutions, const kt_layout *layout, const kt_solve_options *options,
                     kt_error *error);

void kt_solutions_free(kt_solutions *solutions);

#endif
