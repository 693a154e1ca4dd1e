// What a search knows of a part: a few numbers that do not change with its pose, scale or triangulation.
#ifndef KATACHI_GEOMETRY_SIGNATURE_H
#define KATACHI_GEOMETRY_SIGNATURE_H

#include "common/geometry/features.h"

enum {
    KT_SIGNATURE_VERSION = 1, // raise it whenever a measure changes, and indexes are rebuilt
    KT_PROFILE_BINS = 8
};

// Places in `shape`. Counts and ratios are logarithms, so that equal differences weigh equally.
typedef enum {
    KT_SHAPE_SLENDERNESS, // longest principal extent over the middle one
    KT_SHAPE_FLATNESS,    // middle over shortest
    KT_SHAPE_SOLIDITY,    // volume over its hull's
    KT_SHAPE_FOLDING,     // area over its hull's
    KT_SHAPE_PLANAR_FACES,
    KT_SHAPE_ROUNDING,  // turns made by convex curved surfaces: 1 for a shaft, or for four rounded corners
    KT_SHAPE_HOLLOWING, // and by concave ones
    KT_SHAPE_CONCAVE_EDGES, // length of sharp concave edges over that of all sharp ones
    KT_SHAPE_HANDLES,
    // Two cumulative histograms over the surface, once the part is stretched to equal principal extents: of
    // the distance from its middle, and of how squarely it faces away from there.
    KT_SHAPE_REACH,
    KT_SHAPE_FACING = KT_SHAPE_REACH + KT_PROFILE_BINS,
    KT_SHAPE_MEASURES = KT_SHAPE_FACING + KT_PROFILE_BINS
} kt_signature_measure;

typedef struct {
    float shape[KT_SHAPE_MEASURES];
    float extents[3]; // millimetres along the principal axes, longest first
    bool decomposed;  // an open mesh or a scan has its shape alone
    uint32_t counts[KT_FEATURE_KINDS];
    float shares[KT_FEATURE_KINDS]; // of the volume that layer 1 adds
} kt_signature;

#endif
