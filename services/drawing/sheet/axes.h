// Between space and the plane that is seen along one of its axes. Axis 0 is x.
#ifndef KATACHI_DRAWING_AXES_H
#define KATACHI_DRAWING_AXES_H

#include "common/geometry/box.h"
#include "common/geometry/csg.h"

#define KT_EDGE_ON 1e-5 // a cosine: a surface that faces an axis by less is seen as a line

static inline kt_vec3 kt_along_axis(int axis, double length) {
    return (kt_vec3){axis == 0 ? length : 0, axis == 1 ? length : 0, axis == 2 ? length : 0};
}

// The axis that runs along x (0) or y (1) when looking along `axis`.
static inline int kt_axis_across(int axis, int index) {
    return index + (index >= axis);
}

// Which of x (0) and y (1) the axis `other` is, when looking along `axis`.
static inline int kt_index_across(int axis, int other) {
    return other - (other > axis);
}

static inline kt_vec2 kt_flatten(kt_vec3 point, int axis) {
    return (kt_vec2){axis == 0 ? point.y : point.x, axis == 2 ? point.y : point.z};
}

static inline kt_vec3 kt_lift(kt_vec2 point, int axis, double depth) {
    return axis == 0   ? (kt_vec3){depth, point.x, point.y}
           : axis == 1 ? (kt_vec3){point.x, depth, point.y}
                       : (kt_vec3){point.x, point.y, depth};
}

// The frame in which a polygon of the view along `axis` is the base of a prism through the box.
static inline kt_transform kt_sweep_frame(kt_box box, int axis) {
    const double sense = axis == 1 ? -1 : 1; // x cross z is -y
    return kt_frame(kt_along_axis(axis, kt_coordinate(sense > 0 ? box.low : box.high, axis)),
                    kt_along_axis(kt_axis_across(axis, 0), 1), kt_along_axis(axis, sense));
}

static inline kt_box kt_rect_swept(kt_rect rect, int axis, double from, double to) {
    return (kt_box){kt_lift(rect.low, axis, from), kt_lift(rect.high, axis, to)};
}

#endif
