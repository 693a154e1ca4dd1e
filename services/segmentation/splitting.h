// Parts a patch that covers two faces: its residuals are small, but they have a pattern.
#ifndef KATACHI_SEGMENTATION_SPLITTING_H
#define KATACHI_SEGMENTATION_SPLITTING_H

#include "services/segmentation/partition.h"

// Needs the partition's index, and outdates it. Returns how many patches it changed.
uint32_t kt_split_patches(kt_partition *partition);

#endif
