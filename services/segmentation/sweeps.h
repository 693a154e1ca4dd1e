// Extrusions and revolutions: connected regions that share a direction or an axis.
#ifndef KATACHI_SEGMENTATION_SWEEPS_H
#define KATACHI_SEGMENTATION_SWEEPS_H

#include "services/segmentation/adjacency.h"

// False when memory runs out.
bool kt_find_sweeps(kt_segmentation *segmentation, const kt_adjacency *adjacency);

#endif
