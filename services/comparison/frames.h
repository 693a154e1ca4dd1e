// Features ready for comparing, and the rotations that lay one's directions on another's.
#ifndef KATACHI_COMPARISON_FRAMES_H
#define KATACHI_COMPARISON_FRAMES_H

#include "common/geometry/body.h"
#include "common/geometry/transform.h"

typedef struct {
    const kt_feature *feature;
    uint32_t number; // in its part
    double log_volume;
    kt_body body;
    // A slot or step may end tangentially on a curved seat, where its rim is known only to a facet's width.
    double seat_sagitta, seat_chord;
} kt_shaped;

// The features of one part that are not ignored. The first is its base.
typedef struct {
    kt_shaped *items;
    uint32_t count;
    double size;
} kt_shaped_part;

// Directions nearer to parallel than this sine do not fix a frame.
#define KT_LEAST_SINE 0.03

// The rotation that takes `from_up` to `to_up`, and `from_across` into the half plane of `to_across`.
// False if either pair is parallel.
bool kt_rotation_between(kt_transform *rotation, kt_vec3 from_up, kt_vec3 from_across, kt_vec3 to_up,
                         kt_vec3 to_across);

enum {
    KT_BOX_TURNS = 24
};

// Number `index` of the rotations that lay B's box along A's.
kt_transform kt_box_turn(const kt_body *a, const kt_body *b, int index);

// A direction in A's coordinates, in B's; `b_to_a` is rigid, and may mirror.
kt_vec3 kt_direction_in_b(const kt_transform *b_to_a, kt_vec3 direction);

enum {
    KT_MOST_PROBES = 40
};

// How far a feature of A reaches from its centroid, in directions spread over the sphere and along its faces.
typedef struct {
    kt_vec3 directions[KT_MOST_PROBES];
    double reaches[KT_MOST_PROBES];
    int count;
} kt_probes;

void kt_probes_take(kt_probes *probes, const kt_shaped *a);

// The greatest difference in reach, when `b` is turned by `b_to_a` and the centroids coincide.
double kt_probes_misfit(const kt_probes *probes, const kt_shaped *b, const kt_transform *b_to_a);

#endif
