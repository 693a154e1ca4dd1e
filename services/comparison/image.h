// A part's features as they would be if it were mirrored or scaled.
#ifndef KATACHI_COMPARISON_IMAGE_H
#define KATACHI_COMPARISON_IMAGE_H

#include "common/geometry/features.h"
#include "common/geometry/transform.h"

// `map` must keep angles. The image lives in `arena`, which the caller checks, and borrows the lists that the
// map does not change.
kt_features kt_features_image(kt_arena *arena, const kt_features *features, const kt_transform *map);

#endif
