// A part as form features: what decomposition gives and comparison takes. docs/features.md has the terms.
#ifndef KATACHI_GEOMETRY_FEATURES_H
#define KATACHI_GEOMETRY_FEATURES_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"

// The kinds up to the bridge add material (layer 1), and the rest remove it (layer 2).
typedef enum {
    KT_FEATURE_BASE,
    KT_FEATURE_BOSS,
    KT_FEATURE_BRIDGE,
    KT_FEATURE_HOLE,
    KT_FEATURE_POCKET,
    KT_FEATURE_SLOT,
    KT_FEATURE_STEP,
} kt_feature_kind;

enum {
    KT_FEATURE_KINDS = KT_FEATURE_STEP + 1
};

static inline bool kt_feature_adds(kt_feature_kind kind) {
    return kind <= KT_FEATURE_BRIDGE;
}

// A face of another feature that this one sits on or opens into.
typedef struct {
    uint32_t feature;
    uint32_t
        face; // its lowest triangle in the source mesh; KT_NONE for a face that only undoing a feature made
    kt_vec3 point; // the middle of the rim that they share
    kt_vec3 normal;
} kt_seat;

typedef struct {
    kt_feature_kind kind;
    uint32_t level; // in the hull tree: odd adds, even removes
    double volume;  // positive, and exact also where the feature is not convex
    kt_vec3 centroid;
    kt_mesh body;            // its convex hull
    KT_LIST(uint32_t) faces; // the part's planar faces that bound it, each as its lowest source triangle
    KT_LIST(kt_seat) seats;
} kt_feature;

// The part's own surface.
typedef struct {
    kt_mesh mesh;
    uint32_t *labels; // per triangle: its feature, or KT_NONE
    float *sags;      // per triangle: how far it may lie from the curved face that it stands for
} kt_skin;

typedef struct {
    KT_LIST(kt_feature) list; // a base, then by kind and falling volume
    double size;              // of the part, the same in any pose
    double tolerance;         // lengths that differ by less are equal
    bool from_scan;
    kt_skin skin;
} kt_features;

// "base", "boss" and so on.
const char *kt_feature_name(kt_feature_kind kind);

bool kt_feature_sits_on(const kt_feature *feature, uint32_t other);

// Accepts a zeroed struct and leaves one.
void kt_features_free(kt_features *features);

#endif
