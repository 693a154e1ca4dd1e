// Design intent: finds the relations between a scan's surfaces that hold within its noise, and refits the
// surfaces together so that they hold exactly. docs/design-intent.md has the method.
#ifndef KATACHI_SOLID_INTENT_H
#define KATACHI_SOLID_INTENT_H

#include "common/core/error.h"
#include "common/core/memory.h"
#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"

// A surface's direction is a plane's normal or the axis of a cylinder, cone or torus.
typedef enum {
    KT_RELATION_PARALLEL,      // the directions, either way round
    KT_RELATION_PERPENDICULAR, // the directions
    KT_RELATION_COAXIAL,       // one axis; a sphere's centre on an axis; two spheres' centres
    KT_RELATION_COPLANAR,
    KT_RELATION_EQUAL_RADIUS, // of cylinders, spheres and the tubes of tori
    KT_RELATION_EQUAL_ANGLE,  // of cones
    KT_RELATION_TANGENT,      // neighbours that touch along a line or a circle
    // Sizes rounded by `snap`. All but the distance are of one region, which is named twice.
    KT_RELATION_DIAMETER, // of a whole cylinder or a sphere
    KT_RELATION_RADIUS,   // of a partial cylinder or a torus's tube
    KT_RELATION_DISTANCE, // between parallel planes
    KT_RELATION_ANGLE,    // a cone's full angle, in whole degrees
} kt_relation_kind;

typedef struct {
    kt_relation_kind kind;
    uint32_t regions[2]; // the lower number first
    double value;        // a rounded size, in millimetres or degrees; otherwise 0
} kt_relation;

typedef struct {
    bool exact_fit; // leave every surface as it was fitted
    double snap;    // millimetres: round sizes to multiples of this where the noise allows; 0 does not
} kt_intent_options;

typedef struct {
    // In order of kind, then regions. Every tangent pair is listed; of the others, enough to imply the rest.
    KT_LIST(kt_relation) relations;
} kt_intent;

// Rewrites the surfaces of `regions` and their residuals; kinds, order and labels stay. Afterwards each
// listed relation holds to 1e-9 of the part's size, or 1e-9 radians. On failure `regions` is unchanged and
// `intent` is zeroed.
bool kt_intent_apply(kt_intent *intent, kt_regions *regions, const kt_manifold *manifold,
                     const kt_intent_options *options, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_intent_free(kt_intent *intent);

#endif
