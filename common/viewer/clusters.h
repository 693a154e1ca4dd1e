// Coarse copies of a mesh by vertex clustering (Rossignac and Borrel, 1993): one vertex stands for all in
// its cell of a grid, so every copy uses the mesh's own vertices.
#ifndef KATACHI_VIEWER_CLUSTERS_H
#define KATACHI_VIEWER_CLUSTERS_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"

enum {
    KT_CLUSTER_GRIDS = 10 // grid 0 has 1024 cells a side, and each further one half as many
};

typedef struct {
    const kt_vec3 *vertices;
    uint32_t count;
    uint64_t *keyed;     // the vertices in Z order
    uint32_t *stand_ins; // per vertex, on the grid last chosen
} kt_clusters;

// False when memory runs out.
bool kt_clusters_start(kt_clusters *clusters, kt_arena *arena, const kt_vec3 *vertices, uint32_t count);

void kt_clusters_choose(kt_clusters *clusters, int grid);

// Moves its corners to their stand-ins. False if that leaves it no area.
bool kt_clusters_move(const kt_clusters *clusters, kt_triangle *triangle);

uint32_t kt_clusters_count_left(const kt_clusters *clusters, const kt_triangle *triangles, uint32_t count);

#endif
