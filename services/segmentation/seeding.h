// Where growth starts: first from the curvature of the whole mesh, then from ever smaller pieces of what is
// still free.
#ifndef KATACHI_SEGMENTATION_SEEDING_H
#define KATACHI_SEGMENTATION_SEEDING_H

#include "services/segmentation/growth.h"

void kt_seed_by_curvature(kt_grower *grower);

// Tries connected pieces of `size` free vertices, the smoothest first. Returns how many patches it added.
uint32_t kt_seed_free_vertices(kt_grower *grower, uint32_t size);

#endif
