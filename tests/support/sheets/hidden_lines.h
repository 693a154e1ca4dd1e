// Open CASCADE's hidden-line removal. It shares no code with the projection that verifies a drawing.
#ifndef KATACHI_TESTS_SUPPORT_HIDDEN_LINES_H
#define KATACHI_TESTS_SUPPORT_HIDDEN_LINES_H

#include "common/cad/shape.h"

#ifdef __cplusplus
#include <cmath>
#include <cstdlib>
extern "C" {
#endif

#include "common/geometry/vec2.h"
#include "common/geometry/vec3.h"

enum {
    KT_MOST_EDGE_POINTS = 64
};

typedef struct {
    kt_vec2 points[KT_MOST_EDGE_POINTS];
    int count;
    bool hidden, tangent;
} kt_seen_edge;

// The edges and outlines as seen from the direction `eye`, with `right` as x. The caller frees them.
kt_seen_edge *kt_see_edges(size_t *count, const kt_shape *shape, kt_vec3 eye, kt_vec3 right);

#ifdef __cplusplus
}
#endif

#endif
