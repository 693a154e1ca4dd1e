// Puts the features that were undone into the two-layer structure. Both are false when memory runs out.
#ifndef KATACHI_DECOMPOSITION_LAYERS_H
#define KATACHI_DECOMPOSITION_LAYERS_H

#include "common/geometry/features.h"

// For the features that were left as closed shells. Of the bases that other features join, the largest stays
// a base and the rest become bosses; a void is seated in the material around it.
bool kt_relate_shells(kt_features *features);

// By kind, then by falling volume.
bool kt_order_features(kt_features *features);

#endif
