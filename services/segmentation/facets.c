#include "services/segmentation/facets.h"

#include <string.h>

#include "common/core/sort.h"

typedef struct {
    kt_vec3 crosses, moment; // about the first triangle's centre
    kt_vec3 origin;
    double area;
} plane_sums;

static void add_triangle(plane_sums *sums, const kt_mesh *mesh, uint32_t triangle) {
    const double area = kt_triangle_area(mesh, triangle);
    sums->crosses = kt_add(sums->crosses, kt_triangle_cross(mesh, triangle));
    sums->moment =
        kt_add_scaled(sums->moment, kt_sub(kt_triangle_centre(mesh, triangle), sums->origin), area);
    sums->area += area;
}

static kt_vec3 centre_of(const plane_sums *sums) {
    return kt_add_scaled(sums->origin, sums->moment, sums->area > 0 ? 1 / sums->area : 0);
}

// A sliver no higher than the tolerance may face either way; a true triangle folded back is a thin wall.
static bool lies_flat(const plane_sums *sums, const kt_mesh *mesh, uint32_t half_edge, double tolerance) {
    const kt_vec3 normal = kt_unit(sums->crosses);
    const kt_vec3 tip = mesh->vertices[kt_half_edge_head(mesh, kt_half_edge_next(half_edge))];
    const double base = kt_distance(mesh->vertices[kt_half_edge_tail(mesh, half_edge)],
                                    mesh->vertices[kt_half_edge_head(mesh, half_edge)]);
    return fabs(kt_dot(kt_sub(tip, centre_of(sums)), normal)) <= tolerance &&
           kt_dot(kt_triangle_cross(mesh, half_edge / 3), normal) >= -tolerance * base;
}

static kt_facet spread_facet(kt_facets *facets, const kt_manifold *manifold, uint32_t seed, uint32_t first,
                             double tolerance) {
    const kt_mesh *mesh = &manifold->mesh;
    const uint32_t number = (uint32_t)facets->list.count;
    plane_sums sums = {.origin = kt_triangle_centre(mesh, seed)};
    uint32_t end = first;
    facets->facet_of[seed] = number;
    facets->triangles[end++] = seed;
    add_triangle(&sums, mesh, seed);
    for (uint32_t head = first; head < end; head++) {
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t twin = manifold->twins[3 * facets->triangles[head] + k];
            if (twin != KT_NONE && facets->facet_of[twin / 3] == KT_NONE &&
                lies_flat(&sums, mesh, twin, tolerance)) {
                facets->facet_of[twin / 3] = number;
                facets->triangles[end++] = twin / 3;
                add_triangle(&sums, mesh, twin / 3);
            }
        }
    }
    const kt_vec3 normal = sums.area > 0 ? kt_unit(sums.crosses) : (kt_vec3){0, 0, 1};
    return (kt_facet){normal, centre_of(&sums), sums.area, 0, first, end - first, 0, 0};
}

static bool link_facet(kt_facets *facets, const kt_manifold *manifold, uint32_t number) {
    const kt_mesh *mesh = &manifold->mesh;
    kt_facet *facet = &facets->list.items[number];
    facet->first_link = (uint32_t)facets->links.count;
    for (uint32_t i = 0; i < 3 * facet->triangle_count; i++) {
        const uint32_t half_edge = 3 * facets->triangles[facet->first_triangle + i / 3] + i % 3;
        const uint32_t twin = manifold->twins[half_edge];
        const uint32_t other = twin == KT_NONE ? KT_NONE : facets->facet_of[twin / 3];
        if (other == number) {
            continue;
        }
        const double length = kt_distance(mesh->vertices[kt_half_edge_tail(mesh, half_edge)],
                                          mesh->vertices[kt_half_edge_head(mesh, half_edge)]);
        facet->perimeter += length;
        if (other != KT_NONE &&
            kt_dot(facet->normal, facets->list.items[other].normal) > cos(KT_MOST_FACET_ANGLE) &&
            !KT_PUSH(&facets->links, (kt_facet_link){other, length})) {
            return false;
        }
    }
    facet->link_count = (uint32_t)facets->links.count - facet->first_link;
    return true;
}

bool kt_facets_find(kt_facets *facets, const kt_manifold *manifold, double tolerance) {
    const uint32_t count = manifold->mesh.triangle_count;
    *facets = (kt_facets){
        .mesh = &manifold->mesh, .triangles = KT_NEW(uint32_t, count), .facet_of = KT_NEW(uint32_t, count)};
    kt_ranked *order = KT_NEW(kt_ranked, count);
    bool enough = facets->triangles && facets->facet_of && order;
    if (enough) {
        memset(facets->facet_of, 0xff, count * sizeof *facets->facet_of);
        for (uint32_t t = 0; t < count; t++) {
            order[t] = (kt_ranked){kt_triangle_area(&manifold->mesh, t), t};
        }
        // The largest triangles have the surest planes.
        kt_sort_falling(order, count);
    }
    uint32_t placed = 0;
    for (uint32_t i = 0; i < count && enough; i++) {
        if (facets->facet_of[order[i].number] == KT_NONE) {
            const kt_facet facet = spread_facet(facets, manifold, order[i].number, placed, tolerance);
            placed += facet.triangle_count;
            enough = KT_PUSH(&facets->list, facet);
        }
    }
    free(order);
    for (uint32_t f = 0; f < facets->list.count && enough; f++) {
        enough = link_facet(facets, manifold, f);
    }
    return enough;
}

void kt_facets_free(kt_facets *facets) {
    KT_LIST_FREE(&facets->list);
    KT_LIST_FREE(&facets->links);
    free(facets->triangles);
    free(facets->facet_of);
}

double kt_facet_distance(const kt_facets *facets, uint32_t facet, const kt_surface *surface) {
    const kt_indices triangles = kt_facet_triangles(facets, facet);
    double farthest = 0;
    for (uint32_t i = 0; i < triangles.count; i++) {
        const kt_vec3 normal =
            kt_surface_normal(surface, kt_triangle_centre(facets->mesh, triangles.items[i]));
        if (kt_dot(normal, facets->list.items[facet].normal) < cos(KT_MOST_FACET_ANGLE)) {
            return INFINITY;
        }
        for (int k = 0; k < 3; k++) {
            farthest = fmax(farthest, fabs(kt_surface_distance(
                                          surface, kt_triangle_corner(facets->mesh, triangles.items[i], k))));
        }
    }
    return farthest;
}

bool kt_facets_alike(const kt_facet *a, const kt_facet *b, double ratio) {
    enum {
        MOST_TRIANGLES = 8 // a facet with more is nearly always a plane
    };
    return a->triangle_count <= MOST_TRIANGLES && b->triangle_count <= MOST_TRIANGLES &&
           a->area < ratio * b->area && b->area < ratio * a->area;
}
