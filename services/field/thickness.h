// Wall thickness: at a point of the surface, the way through the material to the opposite wall.
#ifndef KATACHI_FIELD_THICKNESS_H
#define KATACHI_FIELD_THICKNESS_H

#include "common/geometry/colour.h"
#include "services/field/faceting.h"
#include "services/field/mesh_field.h"

// Two walls face each other if they make a wedge of under 50 degrees. The 60 degree corner of a triangular
// bar is then no thin wall, and a 45 degree knife edge is.
#define KT_OPPOSITE_ANGLE (50 * KT_DEGREE)

typedef enum {
    KT_GAUGE_RAY,
    KT_GAUGE_BALL,
    KT_GAUGE_EDGE, // either, from an inner edge
    KT_GAUGE_NECK,
    KT_GAUGE_UNCONFIRMED // any, on a model whose field has no like faces there
} kt_gauge_method;

typedef struct {
    double thickness; // INFINITY where no wall lies opposite, as beside a chamfer
    kt_vec3 from, to; // on the two walls
    uint32_t far_triangle;
    float uncertainty; // from the faceting of those two walls, and from rounding
    kt_gauge_method method;
} kt_gauge;

#define KT_NO_GAUGE ((kt_gauge){.thickness = INFINITY})

typedef struct {
    kt_gauge least;
    double area; // both sides of the wall
    kt_box bounds;
} kt_thin_place;

typedef struct {
    kt_mesh map;       // the part's triangles, split until none is longer than `spacing`
    uint32_t *sources; // each one's triangle in the part
    kt_gauge *gauges;  // the least found on each
    double spacing;
    kt_gauge least;
    double median, area, thin_area, unmeasured_area;
    double limit;                  // as given
    KT_LIST(kt_thin_place) places; // thinnest first
    kt_holes holes;
} kt_thickness;

// A wall that only faceting may have put under the limit is not thin.
static inline bool kt_gauge_is_thin(const kt_gauge *gauge, double limit) {
    return gauge->thickness + gauge->uncertainty < limit;
}

// `limit` may be 0.
bool kt_thickness_measure(kt_thickness *result, const kt_faceted *faceted, double limit, kt_error *error);

typedef struct {
    double limit;
    bool gaps;            // gauge the air between the faces, in place of the material
    bool thin_only;       // leave the walls that are well over the limit without a gauge, which is faster
    double least_spacing; // may be 0
} kt_gauging;

// The first step of kt_thickness_measure: the map and its gauges. On failure `result` is left zeroed.
bool kt_thickness_gauge(kt_thickness *result, const kt_faceted *faceted, kt_gauging options, kt_error *error);

// The second: fills in all that follows from the gauges. False when memory runs out.
bool kt_thickness_summarise(kt_thickness *result);

// Accepts a zeroed struct and leaves one.
void kt_thickness_free(kt_thickness *result);

// The thickness from which the colour is blue.
double kt_thickness_scale_end(const kt_thickness *result);

// Red where thin, then yellow through green to blue; grey where unmeasured.
kt_colour kt_thickness_colour(const kt_thickness *result, const kt_gauge *gauge);

// thickness_map.c: makes the map, with room for its gauges. False when memory runs out.
bool kt_thickness_divide(kt_thickness *result, const kt_mesh *mesh, double spacing);

// thickness_folds.c: whether the gauge spans only a fold of the mesh, judged within a few spacings of its
// start. In a `noisy` mesh a spike counts too.
bool kt_gauge_is_fold(const kt_gauge *gauge, const kt_manifold *part, uint32_t near_triangle, double spacing,
                      bool noisy);

// thickness_truth.c: moves the gauges that may be thin, or the least, from a model's mesh onto its field.
// `side` is -1 if they span air. False when memory runs out.
bool kt_thickness_move_to_faces(kt_thickness *result, const kt_faceted *model, double side, double hair);

#endif
