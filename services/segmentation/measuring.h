// Each region's final fit, to all of its vertices, and what follows from it.
#ifndef KATACHI_SEGMENTATION_MEASURING_H
#define KATACHI_SEGMENTATION_MEASURING_H

#include "services/segmentation/labelling.h"
#include "services/segmentation/segmentation.h"

// Sets the regions' residuals, and the extents. False when memory runs out.
bool kt_measure_regions(kt_segmentation *segmentation, const kt_mesh *mesh, const kt_labelling *labelling);

#endif
