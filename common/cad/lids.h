// The kernel's mesher now and then drops a sliver, or a small face, of a sound solid. A lid closes that gap.
#ifndef KATACHI_CAD_LIDS_H
#define KATACHI_CAD_LIDS_H

#include <stdbool.h>

#include "common/geometry/mesh.h"

typedef struct {
    kt_vec3 centre;
    double width; // twice its area over its perimeter; 0 if there is no lid
} kt_lid;

// Closes each gap that is at most `most_area` with a fan of triangles, added after the others, and keeps the
// widest in `widest`. False if memory runs out.
bool kt_lids_put(kt_manifold *body, double most_area, kt_lid *widest);

#endif
