// Bounded curves in space: the edges of a solid.
#ifndef KATACHI_GEOMETRY_CURVE_H
#define KATACHI_GEOMETRY_CURVE_H

#include <stdbool.h>
#include <stdint.h>

#include "common/geometry/vec3.h"

typedef enum {
    KT_CURVE_LINE,    // origin + t * x, with x a unit vector
    KT_CURVE_CIRCLE,  // origin + cos(t) * x + sin(t) * y, with x and y perpendicular and equally long
    KT_CURVE_ELLIPSE, // the same, with x the longer
    KT_CURVE_SPLINE,  // cubic Hermite pieces between the knots
} kt_curve_kind;

typedef struct {
    double t;
    kt_vec3 point, velocity;
} kt_knot;

typedef struct {
    kt_curve_kind kind;
    double start, end; // of the parameter t
    kt_vec3 origin, x, y;
    const kt_knot *knots; // borrowed; at least two, in order of t
    uint32_t knot_count;
} kt_curve;

// `t` may lie beyond the ends.
kt_vec3 kt_curve_point(const kt_curve *curve, double t);
kt_vec3 kt_curve_velocity(const kt_curve *curve, double t);

// The parameter of the nearest point of an unbounded line, circle or ellipse. Of the values a full turn
// apart, the one nearest to `near`.
double kt_curve_locate(const kt_curve *conic, kt_vec3 point, double near);

// Negates a conic's parameter. `start` and `end` keep their points.
void kt_curve_reverse(kt_curve *conic);

kt_curve kt_curve_between(kt_vec3 from, kt_vec3 to);

// The arc of a circle through three points in order. False if they lie on a line.
bool kt_curve_arc(kt_curve *arc, kt_vec3 from, kt_vec3 through, kt_vec3 to);

// A spline through the knots' points, which must differ from their neighbours. Fills in their parameters
// (by chord length) and velocities. A closed one repeats its first point as its last.
kt_curve kt_curve_through(kt_knot *knots, uint32_t count, bool closed);

// Fits a line, circle or ellipse to points, so that it runs in their order from the first to the last.
// Returns the largest distance of a point from it, or INFINITY if the points do not determine one.
double kt_curve_fit(kt_curve *curve, kt_curve_kind kind, const kt_vec3 *points, uint32_t count);

// `angle`, moved by whole turns to within half a turn of `near`.
static inline double kt_unwrap(double angle, double near) {
    return angle - 2 * M_PI * round((angle - near) / (2 * M_PI));
}

#endif
