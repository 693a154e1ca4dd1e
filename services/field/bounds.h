// Narrows the bounds on one point's distance, where an index of triangles leaves them far apart.
#ifndef KATACHI_FIELD_BOUNDS_H
#define KATACHI_FIELD_BOUNDS_H

#include "services/field/figure.h"

// Stops when they are within `wanted` of each other, or after a fixed amount of work. They hold either way.
void kt_narrow_bounds(kt_answer *answer, const kt_field *field, kt_vec3 point, double wanted,
                      kt_cursor *cursor);

#endif
