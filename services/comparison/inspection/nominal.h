// The part as designed, made ready to measure against: named faces, and signed distance to exact surfaces.
#ifndef KATACHI_INSPECTION_NOMINAL_H
#define KATACHI_INSPECTION_NOMINAL_H

#include "common/core/memory.h"
#include "common/geometry/bvh.h"
#include "common/geometry/measures.h"
#include "common/geometry/regions.h"

enum {
    KT_FACE_NAME_SIZE = 24
};

typedef struct {
    // "hole-2": its role, and its rank among those by z, y and x. The same for any tessellation.
    char name[KT_FACE_NAME_SIZE];
    kt_surface surface; // a plane's, cylinder's or cone's point is at the middle of the face
    kt_vec3 centre;
    double area;
    double side;   // the longest of its box
    double length; // along its axis
    bool whole;    // goes more than half way round its axis, so it has a diameter and a place
    double sag;    // how far its triangles lie from `surface`; negative if they, not it, are the nominal
    uint32_t first_sample, sample_count;
} kt_face;

// A hole or a shaft.
static inline bool kt_face_has_diameter(const kt_face *face) {
    return face->surface.kind == KT_SURFACE_CYLINDER && face->whole;
}

typedef struct {
    kt_vec3 point, normal;
    uint32_t face;
} kt_nominal_sample;

typedef struct {
    const kt_manifold *manifold; // borrowed
    const uint32_t *labels;      // borrowed: each triangle's face
    kt_face *faces;              // largest first
    uint32_t face_count;
    kt_measures measures;
    bool closed;
    double greatest_sag;
    double scan_spacing; // if it is itself the scan of a master part; else 0
    double size;         // the diagonal of its box
    double radius;       // the median distance of the surface from its centroid
    // Face by face, evenly by area, but with a few on even the smallest.
    KT_LIST(kt_nominal_sample) samples;
    kt_bvh bvh;
    kt_vec3 *vertex_normals;
    kt_bvh convex_edges, concave_edges; // the sharp ones, as triangles without area
    kt_arena arena;
} kt_nominal;

// `manifold` and `regions` must outlive the nominal. Free it on failure too.
bool kt_nominal_prepare(kt_nominal *nominal, const kt_manifold *manifold, const kt_regions *regions,
                        kt_error *error);
void kt_nominal_free(kt_nominal *nominal);

// A length that is lost in the arithmetic.
static inline double kt_nominal_rounding(const kt_nominal *nominal) {
    return 1e-9 * nominal->size;
}

// KT_NONE if there is no such face. Letter case does not matter.
uint32_t kt_nominal_find_face(const kt_nominal *nominal, const char *name);

typedef struct {
    double distance;   // positive outside the material
    kt_vec3 normal;    // the direction in which the distance grows
    uint32_t triangle; // KT_NONE if the surface is out of reach; the distance is then `reach`
} kt_probe;

// `hint` is as for kt_bvh_nearest.
kt_probe kt_nominal_probe(const kt_nominal *nominal, kt_vec3 point, double reach, uint32_t hint);

// Private to nominal*.c: all of each face but its samples.
bool kt_nominal_describe_faces(kt_nominal *nominal, const kt_regions *regions);

#endif
