// A shape as triangles, each with its face and that face's exact surface.
#ifndef KATACHI_CAD_TESSELLATE_H
#define KATACHI_CAD_TESSELLATE_H

#include "common/cad/shape.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "common/geometry/mesh.h"
#include "common/geometry/surface.h"

// The chords of a circle then lose 0.13% of its area.
#define KT_DEFAULT_MESH_ANGLE (5 * KT_DEGREE)
#define KT_DEFAULT_MESH_CHORD 1e-3 // of the body's size

// Whichever asks for more triangles applies.
typedef struct {
    double chord;    // millimetres between a triangle and its face; 0 is a thousandth of the body's size
    double angle;    // radians that one segment of a curve turns by; 0 is the default above
    bool lenient;    // a solid's face that cannot be meshed is left out, for the caller to find the gap
    double halvings; // of the chord, and half as many of the angle: for another try
} kt_fineness;

typedef struct {
    kt_surface surface; // analytic also where the file has a spline or a sweep of that exact shape
    uint32_t first_triangle, triangle_count;
    uint32_t body; // a solid; the faces outside any solid make one last body
} kt_tessellated_face;

// Faces have vertices of their own, which coincide along a shared edge.
typedef struct {
    kt_mesh mesh;
    kt_tessellated_face *faces; // in the shape's order, body by body
    uint32_t face_count, solid_count;
} kt_tessellation;

// A face that cannot be meshed is an error, with its place. On failure `tessellation` is left zeroed.
bool kt_shape_tessellate(kt_tessellation *tessellation, const kt_shape *shape, kt_fineness fineness,
                         kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_tessellation_free(kt_tessellation *tessellation);

#ifdef __cplusplus
}
#endif

#endif
