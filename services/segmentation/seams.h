// Finds the narrow faces that hide between two patches: a chamfer, a low step, a shallow fillet.
#ifndef KATACHI_SEGMENTATION_SEAMS_H
#define KATACHI_SEGMENTATION_SEAMS_H

#include "services/segmentation/growth.h"

// Needs the partition's index, and outdates it. Returns how many patches it added.
uint32_t kt_seed_seams(kt_grower *grower);

#endif
