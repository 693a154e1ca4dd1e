// Small patches fit any smooth surface within the noise. This tells such a patchwork from true faces.
#ifndef KATACHI_SEGMENTATION_FREEFORM_H
#define KATACHI_SEGMENTATION_FREEFORM_H

#include "services/segmentation/partition.h"

// Freezes the patches that lie well inside a large patchwork. Needs the partition's index.
void kt_freeze_patchworks(kt_partition *partition);

// Sets each patch's label: its own number, or in a patchwork that of the lowest patch that it runs smoothly
// into. Needs the partition's index. False when memory runs out.
bool kt_label_patchworks(uint32_t *labels, bool *freeform, const kt_partition *partition);

#endif
