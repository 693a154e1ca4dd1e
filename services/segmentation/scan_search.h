// The search for the surfaces of a dense mesh, whose faces have vertices of their own.
#ifndef KATACHI_SEGMENTATION_SCAN_SEARCH_H
#define KATACHI_SEGMENTATION_SCAN_SEARCH_H

#include "common/core/progress.h"
#include "services/segmentation/labelling.h"
#include "services/segmentation/noise.h"

// False when memory runs out.
bool kt_search_scan(kt_labelling *labelling, const kt_manifold *manifold, const kt_graph *graph,
                    kt_scales scales, kt_progress *progress);

#endif
