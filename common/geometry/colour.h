// Colours on a mesh, and the one palette that every picture and file uses.
#ifndef KATACHI_GEOMETRY_COLOUR_H
#define KATACHI_GEOMETRY_COLOUR_H

#include <stdint.h>

#include "common/geometry/features.h"
#include "common/geometry/regions.h"

typedef struct {
    uint8_t red, green, blue; // sRGB
} kt_colour;

// `share` of the way from one to the other, 0 to 1.
static inline kt_colour kt_colour_mix(kt_colour from, kt_colour to, double share) {
    return (kt_colour){(uint8_t)lround(from.red + share * (to.red - from.red)),
                       (uint8_t)lround(from.green + share * (to.green - from.green)),
                       (uint8_t)lround(from.blue + share * (to.blue - from.blue))};
}

// Borrowed arrays; either or both may be NULL.
typedef struct {
    const kt_colour *of_triangles;
    const kt_colour *of_vertices;
} kt_mesh_colours;

// The hue tells the kind: planes blue, cylinders green, cones yellow, spheres red, tori violet, freeform
// grey. The shade tells neighbours apart; number 0 is the kind's own, for a legend.
kt_colour kt_region_colour(kt_surface_kind kind, uint32_t number);

// One colour per label. Release with free(); NULL when memory runs out.
kt_colour *kt_regions_colours(const kt_regions *regions);

// By its kind; black for KT_NONE.
kt_colour kt_feature_colour(const kt_features *features, uint32_t number);

#endif
