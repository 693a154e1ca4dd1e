// A mesh divided into regions, each on one surface: what segmentation gives and solid takes. A region is
// connected, except across a small hole in the scan or a place where its face is narrower than an edge.
#ifndef KATACHI_GEOMETRY_REGIONS_H
#define KATACHI_GEOMETRY_REGIONS_H

#include <stdint.h>

#include "common/geometry/surface.h"

typedef struct {
    kt_surface surface;
    uint32_t triangle_count;
    double area;
    kt_vec3 centroid;
    // Of the vertices that the surface was fitted to; 0 for a freeform region.
    double rms_residual, max_residual;
} kt_region;

typedef struct {
    kt_region *items; // largest area first
    uint32_t count;
    uint32_t *labels; // per triangle of the kt_manifold: its region; every triangle has one
    uint32_t label_count;
    double noise;     // deviation of the vertices along the normal; rounding error alone for a CAD export
    double mean_edge; // length
} kt_regions;

// Accepts a zeroed struct and leaves one.
void kt_regions_free(kt_regions *regions);

#endif
