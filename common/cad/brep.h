// A boundary representation written out in plain arrays, and its translation into the kernel's. The kernel
// computes no geometry here: it only measures how far edges lie from their faces, for its tolerances.
#ifndef KATACHI_CAD_BREP_H
#define KATACHI_CAD_BREP_H

#include "common/cad/shape.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "common/geometry/chart.h"
#include "common/geometry/curve.h"

typedef struct {
    kt_curve curve;
    uint32_t vertices[2]; // at the curve's start and end
    bool pole;            // has no length: only the curve's start and end apply
} kt_brep_edge;

// One passage of a face's boundary along an edge. A seam is an edge that one face passes twice.
typedef struct {
    uint32_t edge;
    bool reversed;
    bool closes_loop;
    // The edge in the face's chart, with u as x and v as y, by the edge's own parameter. Unset on a plane.
    kt_curve trace;
} kt_brep_use;

// Loops keep the face on their left in the chart, also where the surface is concave.
typedef struct {
    kt_chart chart;
    uint32_t first_use, use_count;
    uint32_t shell;
} kt_brep_face;

typedef struct {
    bool closed;
    uint32_t within; // the shell that this one is a void of, or its own number
} kt_brep_shell;

typedef struct {
    const kt_vec3 *vertices;
    const kt_brep_edge *edges;
    const kt_brep_use *uses;
    const kt_brep_face *faces;
    const kt_brep_shell *shells;
    uint32_t vertex_count, edge_count, face_count, shell_count;
} kt_brep;

// Each closed outer shell becomes a solid, with its voids; an open one stays a shell. `widest_gap` is the
// largest distance of an edge from one of its faces or vertices.
bool kt_shape_from_brep(kt_shape **shape, double *widest_gap, const kt_brep *brep, kt_error *error);

#ifdef __cplusplus
}
#endif

#endif
