// The cross-section of an edge. All the vertices along it are gathered into one, by their distances from its
// two faces, which shows far finer detail than any one place does.
#ifndef KATACHI_SOLID_EDGE_PROFILE_H
#define KATACHI_SOLID_EDGE_PROFILE_H

#include <stddef.h>

#include "common/geometry/vec2.h"

// The faces are the sides of a wedge, of material or of air, that opens along x from the origin.
typedef struct {
    const kt_vec2 *points;
    size_t count;
    double half_angle;
    double noise, blur;
} kt_edge_profile;

// Whether the wedge is cut off by a flat that fits to the noise, and clearly better than any rounding does.
// `ends` are where it meets the sides, the one at positive y first.
bool kt_edge_profile_find_flat(kt_vec2 ends[2], const kt_edge_profile *profile);

#endif
