// The tip of a tooth is too narrow to show that it is curved. All the tips together, on one cylinder about
// the part's axis, do show it.
#ifndef KATACHI_SEGMENTATION_COAXIAL_H
#define KATACHI_SEGMENTATION_COAXIAL_H

#include "services/segmentation/partition.h"

// Gives such patches that cylinder. Needs the partition's index, which stays valid.
void kt_pool_coaxial_patches(kt_partition *partition);

#endif
