// Drawings of known parts, in the habits of different offices.
#ifndef KATACHI_TESTS_SUPPORT_DRAFT_H
#define KATACHI_TESTS_SUPPORT_DRAFT_H

#include "common/cad/shape.h"
#include "common/geometry/csg.h"
#include "services/drawing/sheet/lines.h"

typedef enum {
    KT_DRAFT_FRONT = 1,
    KT_DRAFT_TOP = 2,
    KT_DRAFT_SIDE = 4,
} kt_draft_view;

typedef struct {
    unsigned without;              // views
    unsigned without_hidden_lines; // views
    bool first_angle, tangent_edges;
    bool furnished; // with a frame, a title block and a pictorial view
} kt_habits;

kt_shape *kt_draft_shape(const kt_csg *part);

// The front view lies where the part's x and z are. The caller frees the lines.
kt_lines kt_draft(const kt_shape *part, kt_habits habits);

// Replaces each hidden line by its dashes, as visible lines.
void kt_draft_explode(kt_lines *lines, double dash);

// As DXF, with the layers PART and HIDDEN. `units` is the value of $INSUNITS.
void kt_draft_write(const char *path, const kt_lines *lines, int units);

#endif
