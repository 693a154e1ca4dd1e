// A coarser copy of a large mesh, on which curvature costs the same whatever the mesh's size: each site is
// the mean of a few neighbouring vertices.
#ifndef KATACHI_SEGMENTATION_SITES_H
#define KATACHI_SEGMENTATION_SITES_H

#include "services/segmentation/graph.h"

typedef struct {
    kt_graph graph;
    kt_vec3 *normals;   // unit
    uint32_t *vertices; // per site: one of its vertices
    uint32_t size;      // the most vertices in a site; 1 for a mesh that is small already
} kt_sites;

// The arrays come from `arena`. False when memory runs out.
bool kt_sites_make(kt_sites *sites, const kt_graph *vertices, kt_arena *arena);

#endif
