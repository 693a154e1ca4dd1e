// From the patches of the vertices to those of the triangles.
#ifndef KATACHI_SEGMENTATION_TRIANGLE_LABELS_H
#define KATACHI_SEGMENTATION_TRIANGLE_LABELS_H

#include "services/segmentation/labelling.h"
#include "services/segmentation/partition.h"

// Free vertices are freeform, which is the last surface. Needs the partition's index. False when memory runs
// out.
bool kt_label_triangles(kt_labelling *labelling, const kt_partition *partition, const kt_manifold *manifold);

#endif
