// Feature edges: the borders between regions, moved onto both surfaces.
#ifndef KATACHI_SEGMENTATION_EDGES_H
#define KATACHI_SEGMENTATION_EDGES_H

#include "services/segmentation/segmentation.h"

// False when memory runs out.
bool kt_trace_edges(kt_segmentation *segmentation, const kt_manifold *manifold);

#endif
