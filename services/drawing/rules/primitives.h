// Section 3.3 of the paper: loops that correspond across the three views become signed primitives.
#ifndef KATACHI_DRAWING_PRIMITIVES_H
#define KATACHI_DRAWING_PRIMITIVES_H

#include "services/drawing/rules/loops.h"
#include "services/drawing/sheet/views.h"

enum {
    KT_MOST_PRIMITIVES = 400
};

typedef struct {
    const kt_loop *loops[3]; // by the axis of their view
    kt_csg_node node;
    kt_figure base; // of a prism or pyramid, in the node's frame
    double volume;
    int sign, level;
} kt_primitive;

typedef KT_LIST(kt_primitive) kt_primitives;

// Settles the provisional signs of `loops`, which must outlive the primitives. Stops at KT_MOST_PRIMITIVES.
// False if memory runs out.
bool kt_primitives_find(kt_primitives *primitives, kt_loops loops[3], const kt_views *views);

#endif
