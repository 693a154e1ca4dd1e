// The closed figures on a sheet: views, but also holes, frames, title blocks and symbols.
#ifndef KATACHI_DRAWING_OUTLINES_H
#define KATACHI_DRAWING_OUTLINES_H

#include "services/drawing/sheet/lines.h"

typedef struct {
    kt_rect bounds;
    uint32_t line_count;
    bool rectangular; // its lines run all round its bounds, as a frame's do
} kt_outline;

typedef struct {
    double from, to; // the places between which a line is part of a figure; from > to if it is not
    bool loose;      // neither end meets another line
} kt_line_core;

typedef struct {
    KT_LIST(kt_outline) list; // largest first
    kt_line_core *cores;      // per line
} kt_outlines;

// Connected visible lines, less their loose ends. With `strict`, a line that has a loose end is dropped
// whole, which parts a view from dimensions that touch it. False if memory runs out; free them either way.
bool kt_outlines_find(kt_outlines *outlines, const kt_lines *lines, bool strict);
void kt_outlines_free(kt_outlines *outlines);

#endif
