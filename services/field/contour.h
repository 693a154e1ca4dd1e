// Meshes a field's boundary by dual contouring (Ju, Losasso, Schaefer and Warren, 2002), a block of cells at
// a time and only near the surface, so that time and memory follow the area.
#ifndef KATACHI_FIELD_CONTOUR_H
#define KATACHI_FIELD_CONTOUR_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"
#include "services/field/field.h"

enum {
    KT_MOST_CELLS_ALONG = 1 << 18, // one axis
    KT_MOST_BLOCKS = 50000,        // of 32 cells a side, near the surface: about 40 million surface cells
};

typedef KT_LIST(kt_vec3) kt_points;

typedef struct {
    kt_mesh mesh; // closed and manifold; no two vertices coincide, even in single precision. May be empty.
    kt_points strays;      // points of the boundary that the mesh misses, on features thinner than a cell
    double furthest_stray; // from the mesh, sharp tips aside, or 0; the stray is strays.items[0]
    float *misses;         // per triangle, if checked: how far from it the boundary was found, strays aside
} kt_contour;

// The field must be prepared. The result is the same at any thread count.
bool kt_contour_build(kt_contour *contour, const kt_field *field, double cell, kt_error *error);

// Not thinned, and with its vertices on the boundary: like a perfect scan, in which segmentation finds the
// model's own faces.
bool kt_contour_build_even(kt_contour *contour, const kt_field *field, double cell, kt_error *error);

// The boundary is looked for from every node near it, which finds details far smaller than a cell.
bool kt_contour_build_checked(kt_contour *contour, const kt_field *field, double cell, kt_error *error);

// Whether the mesh lacks more than the last of a sharp tip.
static inline bool kt_contour_lacks_features(const kt_contour *contour) {
    return contour->furthest_stray > 0;
}

// Accepts a zeroed struct and leaves one.
void kt_contour_free(kt_contour *contour);

#endif
