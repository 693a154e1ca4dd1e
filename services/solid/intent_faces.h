// What design intent keeps of each region: its surface, and a few weighted points that stand for all of its
// vertices, so that the cost of moving the surface can be had without them.
#ifndef KATACHI_SOLID_INTENT_FACES_H
#define KATACHI_SOLID_INTENT_FACES_H

#include "common/geometry/fit.h"
#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"
#include "services/solid/intent_filter.h"

typedef struct {
    kt_surface surface;
    kt_samples samples;
    kt_vec3 *points;          // the samples'
    double weight;            // of each sample: one over its variance
    double free_cost;         // kt_intent_face_cost before this round
    double reach;             // from its middle to its farthest sample
    bool wraps;               // it goes about half way round its axis, or farther
    uint32_t parameter_count; // 0 for a region that takes no part
    const uint32_t *vertices; // of the manifold: those that the samples stand for
    size_t vertex_count;
    double trust; // the share of its linear range that a step may use; shrinks when steps go astray

    // Set by kt_intent_face_linearise.
    double cost;
    double pull[KT_BLOCK_MOST]; // minus half the cost's gradient
    kt_block_factor factor;
    kt_surface nudged[KT_BLOCK_MOST][2]; // by minus and plus `nudges`, for differences
    double nudges[KT_BLOCK_MOST];
} kt_intent_face;

typedef struct {
    kt_arena arena;
    kt_intent_face *items; // one for each region
    uint32_t count;
    kt_vec3 origin; // the middle of the part; faces are relative to it, which keeps their digits
    double size;    // of the part
} kt_intent_faces;

// False without memory. Release with kt_arena_free either way.
bool kt_intent_faces_gather(kt_intent_faces *faces, const kt_regions *regions, const kt_mesh *mesh);

// Writes one face's surface and residuals to its region.
void kt_intent_faces_publish(kt_region *region, const kt_intent_faces *faces, uint32_t index,
                             const kt_mesh *mesh);

// The weighted sum of squared distances: a chi-square.
double kt_intent_face_cost(const kt_intent_face *face);

// Moves the samples onto the surface, which makes it the best fit. Under the constraints that put it there
// it already is, so later refits give the same answer to first order, and leave alone what they do not touch.
void kt_intent_face_rebase(kt_intent_face *face);

// Factors the normal equations at the present surface. Unless `pulled`, it is taken to be the best fit.
void kt_intent_face_linearise(kt_intent_face *face, bool pulled);

// Changes the parameters of a linearised face by `step`, or by less if that would go far beyond where they
// are linear. Returns the change in its cost.
double kt_intent_face_move(kt_intent_face *face, const double *step);

// The variance of `row` times the parameters, from this face's data alone.
double kt_intent_face_variance(const kt_intent_face *face, const double *row);

#endif
