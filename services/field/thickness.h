// Wall thickness: at a point of the surface, the way through the material to the opposite wall.
#ifndef KATACHI_FIELD_THICKNESS_H
#define KATACHI_FIELD_THICKNESS_H

#include "common/geometry/colour.h"
#include "services/field/mesh_field.h"

typedef struct {
    double thickness; // INFINITY where no wall lies opposite, as beside a chamfer
    kt_vec3 from, to; // on the two walls
    uint32_t far_triangle;
} kt_gauge;

typedef struct {
    kt_gauge least;
    double area; // both sides of the wall
    kt_box bounds;
} kt_thin_place;

typedef struct {
    kt_mesh map;      // the part's triangles, split until none is longer than `spacing`
    kt_gauge *gauges; // the least found on each of them
    double spacing;
    kt_gauge least;
    double median, area, thin_area, unmeasured_area;
    double threshold;              // what is under it is thin
    KT_LIST(kt_thin_place) places; // thinnest first
    kt_holes holes;
} kt_thickness;

// `limit` may be 0. `uncertainty` is how much thinner faceting may have made a wall; one that
// only this makes thin is not listed.
bool kt_thickness_measure(kt_thickness *result, const kt_manifold *part, double limit, double uncertainty,
                          kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_thickness_free(kt_thickness *result);

// Red under the threshold, then yellow through green to blue; grey where unmeasured.
kt_colour kt_thickness_colour(const kt_thickness *result, double thickness);

// thickness_places.c: fills in all that follows from the gauges. False when memory runs out.
bool kt_thickness_summarise(kt_thickness *result);

#endif
