// How far the facets of a STEP file or a meshed model lie from the faces that they stand for.
#ifndef KATACHI_FIELD_FACETING_H
#define KATACHI_FIELD_FACETING_H

#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"
#include "services/field/field.h"

typedef struct {
    kt_manifold manifold;
    float *deviations;     // per triangle; NULL where the triangles are the part itself, as in a scan
    kt_vec3 *normals;      // of the true faces, three per triangle, for kt_faceted_normal; NULL likewise
    double deviation;      // the largest
    const kt_field *field; // a model's, which has the true faces; otherwise NULL
    kt_arena arena;        // may be given the field's memory
} kt_faceted;

// Whether the vertices were computed on their faces. Those of a segmented scan are the measurement itself.
bool kt_regions_are_computed(const kt_regions *regions);

// Each fills in the deviations and normals of the part's manifold, and is false when memory runs out.
bool kt_faceted_compare_with_faces(kt_faceted *part, const kt_regions *regions);
bool kt_faceted_compare_with_field(kt_faceted *part, const kt_field *field);

// How far the field's boundary may be from the triangle, judged at a few points. The tip of a sharp edge is
// further than its sides, by the factor `sharpness`.
double kt_triangle_deviation(const kt_field *field, const kt_mesh *mesh, uint32_t triangle, double sharpness);

// 0 for a triangle beyond the part's own, such as a patch.
static inline double kt_faceted_deviation(const kt_faceted *part, uint32_t triangle) {
    return part->deviations && triangle < part->manifold.mesh.triangle_count ? part->deviations[triangle] : 0;
}

// The true normal near a point of that triangle. The part must have normals.
kt_vec3 kt_faceted_normal(const kt_faceted *part, uint32_t triangle, kt_vec3 point);

// Accepts a zeroed struct and leaves one.
void kt_faceted_free(kt_faceted *part);

#endif
