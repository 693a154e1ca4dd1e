// Each region's final fit, to all of its vertices, and what follows from it.
#ifndef KATACHI_SEGMENTATION_MEASURING_H
#define KATACHI_SEGMENTATION_MEASURING_H

#include "services/segmentation/segmentation.h"

typedef enum {
    KT_SURFACES_GIVEN,   // measured, but not moved
    KT_SURFACES_EXACT,   // refitted to every vertex
    KT_SURFACES_SCANNED, // refitted without the rim, where a scanner rounds edges, and without outliers
} kt_surface_source;

// Sets the regions' residuals, and the extents. False when memory runs out.
bool kt_measure_regions(kt_segmentation *segmentation, const kt_mesh *mesh, kt_surface_source source);

#endif
