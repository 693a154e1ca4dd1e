// Compares two parts feature by feature, after Mukai, Furukawa, Kubota, Isobe and Kuroda.
// docs/features.md has the method and the measures.
#ifndef KATACHI_COMPARISON_H
#define KATACHI_COMPARISON_H

#include "common/core/error.h"
#include "common/geometry/features.h"
#include "common/geometry/transform.h"

typedef struct {
    double ignore_below; // mm3: smaller features, but for a base, take no part
    double tolerance;    // mm within which features are the same; 0 is a five-thousandth of the larger part
} kt_compare_options;

typedef struct {
    uint32_t a, b;
    bool same; // in all of the next three, and in their faces
    bool same_shape, same_place, same_direction;
    bool same_seats; // the features that they sit on are pairs too
    bool by_support; // their corners do not correspond, so s_mu and s_sigma compare support functions
    double s_v, s_mu, s_sigma, s_g;
    double axis_angles[3];  // s_x, s_y and s_z, in radians
    double turn;            // radians
    kt_vec3 shift;          // of B's centroid from A's, in A's coordinates
    double deviation;       // the greatest, between the shapes once they are laid on each other
    double sizes[2][3];     // A's box, and B's along the same axes
    double surface_gap;     // if their faces alone differ, and not their hulls: by how much; else 0
    kt_vec3 surface_gap_at; // in A's coordinates
} kt_feature_pair;

typedef KT_LIST(uint32_t) kt_feature_numbers;

typedef struct {
    bool same_structure; // every feature has a pair, and sits on the pairs of the same features
    bool same;           // and every pair is the same
    bool mirrored;       // not the same, but B's mirror image is
    bool divided_as_a;   // B has A's surface but was divided otherwise, so `b` too numbers A's features
    double scale;        // if not 0: B is A at this many times the size
    double tolerance;
    double greatest_gap; // between the surfaces, of any vertex or triangle's centre
    double facet_gap;    // of those that count as the same
    kt_transform b_to_a;
    KT_LIST(kt_feature_pair) pairs;         // in the order of A's features
    kt_feature_numbers only[2], ignored[2]; // of A, then of B
} kt_comparison;

// Each part's first feature is a base. On failure `result` is left zeroed.
bool kt_compare(kt_comparison *result, const kt_features *a, const kt_features *b, kt_compare_options options,
                kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_comparison_free(kt_comparison *comparison);

#endif
