// The rims of the gaps in a mesh whose `twins` are those of a kt_manifold.
#ifndef KATACHI_GEOMETRY_RIMS_H
#define KATACHI_GEOMETRY_RIMS_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"

// Half-edges without a twin, each ending where the one before starts.
typedef KT_LIST(uint32_t) kt_rim;

// In place of what `rim` held. False if memory runs out.
bool kt_rim_trace(kt_rim *rim, const uint32_t *twins, uint32_t start);

// Closes the gap with a fan about `centre`. The arrays must have room for that vertex, and for a triangle on
// each half-edge of the rim.
void kt_rim_cap(kt_mesh *mesh, uint32_t *twins, const kt_rim *rim, kt_vec3 centre);

static inline void kt_twins_join(uint32_t *twins, uint32_t a, uint32_t b) {
    twins[a] = b;
    twins[b] = a;
}

#endif
