// Centre marks and hatching that only their shape tells from edges.
#ifndef KATACHI_DRAWING_MARKS_H
#define KATACHI_DRAWING_MARKS_H

#include "services/drawing/sheet/lines.h"

// For a line whose ends meet nothing: whether it points at the centre of one of the arcs, from nearby.
bool kt_is_centre_mark(const kt_line *loose, const kt_line *others, size_t count);

// Removes rows of evenly spaced slanted lines that end at no corner, and then sets `hatched`.
// False if memory runs out.
bool kt_drop_hatching(kt_lines *lines, bool *hatched);

#endif
