// What either search hands over: a surface for each triangle.
#ifndef KATACHI_SEGMENTATION_LABELLING_H
#define KATACHI_SEGMENTATION_LABELLING_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"
#include "common/geometry/surface.h"

// What the final fit of a region makes of its surface.
typedef enum {
    KT_SURFACES_GIVEN,    // exact already
    KT_SURFACES_EXPORTED, // refitted to every vertex
    KT_SURFACES_SCANNED,  // refitted without the rim, where a scanner rounds edges, and without outliers
    KT_SURFACES_KEPT,     // fitted to the triangles' insides, which a decimated mesh holds truer than its
                          // vertices
} kt_surface_source;

typedef struct {
    uint32_t *labels; // per triangle: an index into `surfaces`
    KT_LIST(kt_surface) surfaces;
    double noise;
    double most_independent; // vertices of one region that count in an uncertainty; 0 for all
    kt_surface_source source;
} kt_labelling;

#endif
