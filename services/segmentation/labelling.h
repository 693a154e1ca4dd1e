// What either search hands over: a surface for each triangle.
#ifndef KATACHI_SEGMENTATION_LABELLING_H
#define KATACHI_SEGMENTATION_LABELLING_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"
#include "common/geometry/surface.h"

typedef struct {
    uint32_t *labels; // per triangle: an index into `surfaces`
    KT_LIST(kt_surface) surfaces;
    double noise;
    bool exact; // vertices lie on every surface that meets at them, so none is left out of a fit
} kt_labelling;

#endif
