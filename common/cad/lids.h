// The kernel's mesher now and then drops a sliver, or a small face, of a sound solid. A lid closes that gap.
#ifndef KATACHI_CAD_LIDS_H
#define KATACHI_CAD_LIDS_H

#include "common/cad/tessellate.h"

// Closes each gap that is at most `most_area` with a fan of triangles, added after the others, and keeps the
// widest in `widest`. False if memory runs out.
bool kt_lids_put(kt_manifold *body, double most_area, kt_lid *widest);

#endif
