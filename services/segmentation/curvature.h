// Principal curvatures in two passes, so that sharp edges do not blur them (Kanai, Kishinami, Mizoguchi and
// Date, JP 2007-241996 A).
#ifndef KATACHI_SEGMENTATION_CURVATURE_H
#define KATACHI_SEGMENTATION_CURVATURE_H

#include "services/segmentation/quadric.h"
#include "services/segmentation/sites.h"

typedef struct {
    uint32_t *sharp;      // per site: 1 if on or beside an edge, where the rest is not set
    kt_curvature *values; // filtered
    double *doubts;       // the deviation that noise gives a curvature
} kt_curvature_field;

// The arrays come from `arena`. False when memory runs out.
bool kt_measure_curvature(kt_curvature_field *field, const kt_sites *sites, double noise, kt_arena *arena);

#endif
