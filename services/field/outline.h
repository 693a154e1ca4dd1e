// The sides of a polygon that bound it.
#ifndef KATACHI_FIELD_OUTLINE_H
#define KATACHI_FIELD_OUTLINE_H

#include "common/formats/model.h"

// A stretch that is there twice bounds nothing: the seam to a keyhole, or a notch's path along the edge.
// Gives the rest, placed, in the arena. False when memory runs out.
bool kt_polygon_outline(kt_model_polygon *outline, kt_arena *arena, kt_model_polygon polygon,
                        const kt_transform *placement);

#endif
