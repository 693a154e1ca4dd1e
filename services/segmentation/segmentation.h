// Divides a mesh into planes, cylinders, cones, spheres, tori and freeform regions. There is nothing to
// tune: every threshold is stated in the mesh's own noise and edge length. docs/segmentation.md has the
// method.
#ifndef KATACHI_SEGMENTATION_H
#define KATACHI_SEGMENTATION_H

#include "common/core/error.h"
#include "common/core/memory.h"
#include "common/core/progress.h"
#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"

typedef KT_LIST(uint32_t) kt_region_list;

typedef enum {
    KT_EDGE_CONVEX,
    KT_EDGE_CONCAVE,
    KT_EDGE_TANGENT,
} kt_edge_kind;

// One connected piece of the boundary between two regions.
typedef struct {
    uint32_t regions[2]; // the lower number first
    kt_edge_kind kind;
    double angle; // radians between the two normals, averaged along the edge
    double length;
    bool closed;
    KT_LIST(kt_vec3) points; // a polyline; a closed one does not repeat its first point
} kt_feature_edge;

typedef enum {
    KT_FILLET_PLANE_SPHERE,   // a torus
    KT_FILLET_PLANE_CYLINDER, // a torus
    KT_FILLET_PLANE_PLANE,    // a cylinder
    KT_FILLET_CORNER,         // a sphere or torus among three cylinder fillets
    KT_FILLET_OTHER,          // a cylinder or torus that rolls between any other two surfaces
} kt_fillet_kind;

typedef struct {
    kt_fillet_kind kind;
    uint32_t region;
    kt_region_list between;
    double radius;
    bool concave;
} kt_fillet;

// Connected regions that one profile sweeps, along `axis` or around it.
typedef struct {
    kt_region_list regions;
    kt_vec3 point; // on the axis of a revolution; the centroid of an extrusion
    kt_vec3 axis;
} kt_sweep;

typedef KT_LIST(kt_sweep) kt_sweep_list;

// What the fit says beyond the surface itself.
typedef struct {
    double radius_uncertainty; // one standard deviation, from the noise alone; 0 without a radius
    double span;               // radians covered around the axis of a cylinder, cone or torus
    double length;             // along the axis of a cylinder or cone, centred on the surface's point
} kt_region_extent;

typedef struct {
    kt_regions regions;
    kt_region_extent *extents; // per region
    KT_LIST(kt_feature_edge) edges;
    KT_LIST(kt_fillet) fillets;
    kt_sweep_list extrusions, revolutions;
} kt_segmentation;

// The result is the same at any thread count. A mesh without triangles is KT_ERROR_INPUT.
// On failure `result` is left zeroed.
bool kt_segment(kt_segmentation *result, const kt_manifold *manifold, kt_progress *progress, kt_error *error);

// The same result for regions that are known already, as a STEP file's are. Takes over `regions` and leaves
// it zeroed, also on failure.
bool kt_segmentation_describe(kt_segmentation *result, kt_regions *regions, const kt_manifold *manifold,
                              kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_segmentation_free(kt_segmentation *segmentation);

#endif
