// One face's boundary as polygons in its chart, and the tests that say whether they bound a face.
#ifndef KATACHI_SOLID_FIGURE_H
#define KATACHI_SOLID_FIGURE_H

#include "services/solid/faults.h"
#include "services/solid/network.h"

// The coordinates are u and v, or for a face that is cut in v, v and -u: any seam is a line of constant x.
typedef struct {
    double x[2], y[2];
    kt_vec3 points[2];
    double times[2];
    uint32_t chain, loop;
} kt_stroke;

typedef struct {
    uint32_t first, count; // strokes
    int winding;           // turns in x
    double area;           // in the chart; positive round an outer boundary
} kt_polygon;

typedef struct {
    const kt_network *network;
    uint32_t face;
    KT_LIST(kt_stroke) strokes;
    KT_LIST(kt_polygon) loops;
    bool wraps;     // the face goes all round in x
    bool unbounded; // and it goes on above all of its boundary, to a pole or round a torus
} kt_figure;

// Both add a fault for each failure. False if memory runs out.
bool kt_figure_check_crossings(const kt_figure *figure, kt_faults *faults);
void kt_figure_check_nesting(const kt_figure *figure, kt_faults *faults);

// A fault of the face at one of its strokes.
void kt_figure_fault(const kt_figure *figure, const kt_stroke *stroke, kt_faults *faults);

// Whether the stroke passes x, or if the face wraps, x plus whole turns; and at what share of its length.
bool kt_stroke_passes(const kt_stroke *stroke, double x, bool wraps, double *share);

#endif
