// What the bounds of fields need beyond box.h.
#ifndef KATACHI_FIELD_BOXES_H
#define KATACHI_FIELD_BOXES_H

#include "common/geometry/box.h"
#include "common/geometry/transform.h"

static inline int kt_longest_axis(kt_vec3 a) {
    return fabs(a.x) >= fabs(a.y) && fabs(a.x) >= fabs(a.z) ? 0 : fabs(a.y) >= fabs(a.z) ? 1 : 2;
}

// Its diagonal; 0 if it is void.
static inline double kt_box_span(kt_box box) {
    return kt_box_is_void(box) ? 0 : kt_box_diagonal(box);
}

static inline double kt_beyond_range(double low, double value, double high) {
    return value < low ? low - value : value > high ? value - high : 0;
}

// 0 for a point within it.
static inline double kt_box_gap(const kt_box *box, kt_vec3 point) {
    return kt_length((kt_vec3){kt_beyond_range(box->low.x, point.x, box->high.x),
                               kt_beyond_range(box->low.y, point.y, box->high.y),
                               kt_beyond_range(box->low.z, point.z, box->high.z)});
}

// The box round its image.
static inline kt_box kt_box_transformed(kt_box box, const kt_transform *transform) {
    kt_box image = kt_box_empty();
    for (int corner = 0; corner < 8 && !kt_box_is_void(box); corner++) {
        image = kt_box_add(image, kt_transform_point(transform, kt_box_corner(box, corner)));
    }
    return image;
}

#endif
