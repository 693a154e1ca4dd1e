// Section 3.2 of the paper: a view's isolated groups, their closed loops, auxiliary lines and loop signs.
#ifndef KATACHI_DRAWING_LOOPS_H
#define KATACHI_DRAWING_LOOPS_H

#include "services/drawing/rules/shapes.h"
#include "services/drawing/sheet/lines.h"

enum {
    KT_PARENT_GROUP = 0,
    KT_DEEPEST = 3 // rectangles laid over a loop; the corner of a rounded one never becomes a shape
};

typedef struct {
    kt_figure figure;
    int sign;         // 1, -1 or 0
    bool provisional; // the paper's circled signs: relative to the outer loop of a child group
    bool outer;
    int group, depth;
} kt_loop;

typedef struct {
    KT_LIST(kt_loop) list; // the outer, simple and combined loops that are one of the shapes
    bool too_many;         // the list is then incomplete
} kt_loops;

// False if memory runs out; free the list either way.
bool kt_loops_find(kt_loops *loops, const kt_lines *lines, double tolerance);

#endif
