// The flat polygons of a CAD export, and which of them run smoothly into which.
#ifndef KATACHI_SEGMENTATION_FACETS_H
#define KATACHI_SEGMENTATION_FACETS_H

#include "common/geometry/surface.h"
#include "services/segmentation/graph.h"

// CAD programs divide a circle into twelve sides or more; a polygon with fewer was meant as one.
#define KT_MOST_FACET_ANGLE (33 * KT_DEGREE)

// An export's tolerance is this many deviations.
#define KT_TOLERANCE_DEVIATIONS 4.0
// Facets of one curved face differ in area by less than this; a plane beside them is usually far larger.
#define KT_MOST_AREA_RATIO 12.0

typedef struct {
    kt_vec3 normal, centre;
    double area, perimeter;
    uint32_t first_triangle, triangle_count;
    uint32_t first_link, link_count;
} kt_facet;

typedef struct {
    uint32_t facet;
    double length; // of one edge between the two
} kt_facet_link;

typedef struct {
    const kt_mesh *mesh;
    KT_LIST(kt_facet) list;
    KT_LIST(kt_facet_link) links;
    uint32_t *triangles; // facet by facet
    uint32_t *facet_of;  // per triangle
} kt_facets;

// Whether two facets could be parts of one curved face, in areas that differ by less than `ratio`.
bool kt_facets_alike(const kt_facet *a, const kt_facet *b, double ratio);

// Vertices within `tolerance` of a plane are on it. False when memory runs out.
bool kt_facets_find(kt_facets *facets, const kt_manifold *manifold, double tolerance);
void kt_facets_free(kt_facets *facets);

// Of the facet's farthest vertex; infinite if it faces another way, as the end of a cylinder does.
double kt_facet_distance(const kt_facets *facets, uint32_t facet, const kt_surface *surface);

static inline kt_indices kt_facet_triangles(const kt_facets *facets, uint32_t facet) {
    const kt_facet *f = &facets->list.items[facet];
    return (kt_indices){facets->triangles + f->first_triangle, f->triangle_count};
}

#endif
