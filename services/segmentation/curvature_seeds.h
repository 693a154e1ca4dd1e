// Seeds for the large faces: connected sites whose curvatures say the same kind of surface, with a fit.
#ifndef KATACHI_SEGMENTATION_CURVATURE_SEEDS_H
#define KATACHI_SEGMENTATION_CURVATURE_SEEDS_H

#include "common/geometry/surface.h"
#include "services/segmentation/graph.h"

typedef struct {
    kt_surface surface;
    uint32_t vertex;  // on the surface, to grow from
    uint32_t support; // about how many vertices the surface was fitted to
} kt_seed;

typedef KT_LIST(kt_seed) kt_seed_list;

// Largest first. False when memory runs out.
bool kt_find_curvature_seeds(kt_seed_list *seeds, const kt_graph *vertices, double noise);

#endif
