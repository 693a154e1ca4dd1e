// Moves a point to where surfaces meet. Every kind of surface is treated alike, through its distance and
// normal, so no pair needs a case of its own.
#ifndef KATACHI_SOLID_LOCUS_H
#define KATACHI_SOLID_LOCUS_H

#include "common/geometry/chart.h"
#include "common/geometry/curve.h"

// Onto the curve in which two surfaces cross, to the last digit of a part `size` across. `heading` is the
// cross product of their normals there. False where they are too near tangent, or do not meet.
bool kt_locus_crossing(kt_vec3 *point, kt_vec3 *heading, const kt_chart *a, const kt_chart *b, double size);

typedef struct {
    double gap;  // between the surfaces; 0 if they are exactly tangent
    double bend; // the difference of their curvatures across the curve
} kt_contact;

// Onto the curve along which two surfaces have one normal, midway between them. Unlike the crossing, it
// hardly moves when they just miss or just cut each other. `step` is a length well below their radii.
bool kt_locus_contact(kt_vec3 *point, kt_contact *contact, const kt_chart *a, const kt_chart *b, double step);

// The circle that two tubes of one radius share where one runs on into the other, as a pipe does into its
// bend: the cross-section nearest to `near`. Their curvatures agree at its crown, so kt_locus_contact cannot
// find it. False unless they are a torus and a torus or cylinder. The caller tests whether both pass through
// it.
bool kt_locus_sleeve(kt_curve *circle, const kt_surface *a, const kt_surface *b, kt_vec3 near);

enum {
    KT_MOST_CONSTRAINTS = 24
};

typedef struct {
    const kt_chart *charts[KT_MOST_CONSTRAINTS];
    const kt_curve *conics[KT_MOST_CONSTRAINTS];
    uint32_t chart_count, conic_count;
} kt_locus_constraints;

// What follows the mesh is drawn to the crossing of its surfaces only where they differ by 25 degrees or
// more.
#define KT_TRACED_FIRMNESS 0.1
// A factor on `size`, for a point that need not be placed to the last digit.
#define KT_ROUGHLY 1e5

// To the least-squares position on all the constraints, moving only in the directions that they fix with a
// `firmness` or more: two planes at an angle fix their crossing with one less its cosine. False if it does
// not come to rest.
bool kt_locus_settle(kt_vec3 *point, const kt_locus_constraints *constraints, double firmness, double size);

// The largest distance from any of them.
double kt_locus_gap(kt_vec3 point, const kt_locus_constraints *constraints);

#endif
