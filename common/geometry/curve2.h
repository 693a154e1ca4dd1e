// Straight segments and circular arcs in a plane. A place on one is a fraction of its length, 0 to 1.
#ifndef KATACHI_GEOMETRY_CURVE2_H
#define KATACHI_GEOMETRY_CURVE2_H

#include "common/geometry/vec2.h"

typedef struct {
    kt_vec2 start, end;
    double radius; // 0 for a segment, which has none of the rest
    kt_vec2 centre;
    double first, sweep; // radians; an arc runs anticlockwise, and a circle's sweep is 2 pi
} kt_curve2;

static inline kt_curve2 kt_segment2(kt_vec2 start, kt_vec2 end) {
    return (kt_curve2){.start = start, .end = end};
}

// A negative sweep gives the same arc, from its other end.
kt_curve2 kt_arc2(kt_vec2 centre, double radius, double first, double sweep);

static inline bool kt_curve2_is_arc(const kt_curve2 *curve) {
    return curve->radius > 0;
}

static inline bool kt_curve2_is_circle(const kt_curve2 *curve) {
    return curve->sweep >= 2 * M_PI;
}

// The same angle, from 0 up to 2 pi.
double kt_wrap_angle(double radians);

double kt_curve2_length(const kt_curve2 *curve);
kt_vec2 kt_curve2_point(const kt_curve2 *curve, double place);
kt_vec2 kt_curve2_tangent(const kt_curve2 *curve, double place);
kt_curve2 kt_curve2_part(const kt_curve2 *curve, double from, double to);
kt_rect kt_curve2_bounds(const kt_curve2 *curve);

// The place nearest to a point, and the distance from there.
double kt_curve2_nearest(const kt_curve2 *curve, kt_vec2 point);
double kt_curve2_distance(const kt_curve2 *curve, kt_vec2 point);

// From the whole line or circle that carries the curve: positive to the right of one and outside the other.
double kt_curve2_offset(const kt_curve2 *curve, kt_vec2 point);

// Whether one line or circle carries both.
bool kt_curve2_same_carrier(const kt_curve2 *a, const kt_curve2 *b, double tolerance);

// Where the whole lines or circles meet: 0, 1 or 2 points. Those within `tolerance` of touching meet once.
int kt_curve2_carriers_meet(kt_vec2 points[2], const kt_curve2 *a, const kt_curve2 *b, double tolerance);

enum {
    KT_MOST_CONTACTS = 6
};

// Where the curves cross or touch, and where an end of one lies on the other. A point may be repeated.
int kt_curve2_contacts(kt_vec2 points[KT_MOST_CONTACTS], const kt_curve2 *a, const kt_curve2 *b,
                       double tolerance);

#endif
