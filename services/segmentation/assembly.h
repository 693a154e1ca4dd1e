// From labelled triangles to connected regions, largest first.
#ifndef KATACHI_SEGMENTATION_ASSEMBLY_H
#define KATACHI_SEGMENTATION_ASSEMBLY_H

#include "common/geometry/regions.h"
#include "services/segmentation/labelling.h"

// Takes over the labelling's labels. Residuals are not set. False when memory runs out.
bool kt_assemble_regions(kt_regions *regions, kt_labelling *labelling, const kt_manifold *manifold);

#endif
