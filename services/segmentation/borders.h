// Patches compete for the vertices along their borders. Both need the partition's index, and outdate it.
#ifndef KATACHI_SEGMENTATION_BORDERS_H
#define KATACHI_SEGMENTATION_BORDERS_H

#include "services/segmentation/partition.h"

// Each vertex takes the label, among its neighbours', that costs least.
void kt_relax_borders(kt_partition *partition);

// Each border moves to where its two surfaces meet, as far as the residuals allow.
void kt_settle_borders(kt_partition *partition);

#endif
