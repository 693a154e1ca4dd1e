// Flats grow from the widest triangles first, and their planes are refitted as they grow: a narrow ring's
// first triangle says little about its far side.
#include "common/geometry/flats.h"

#include "common/core/memory.h"
#include "common/core/sort.h"
#include "common/geometry/linear.h"
#include "common/geometry/measures.h"

#define SIZE_SHARE 1e-5 // a micrometre in 100 mm: below what any drawing means, above CAD's round-off
// Of the distance from the origin: a few roundings in single precision, or in a text file's seven digits.
#define SINGLE_SHARE 3e-7
#define TEXT_SHARE 1e-6

// A scan's flats for each triangle, its largest triangle over the mean, and its share of concave edges.
#define EVEN_FLATS 0.02
#define EVEN_AREAS 12.0
#define ROUGH_FLATS 0.7
#define ROUGH_CONCAVE 0.25

typedef struct {
    const kt_manifold *manifold;
    kt_flats *flats;
    uint32_t *members;
    uint32_t member_count;
} growth;

static double width_of(const kt_mesh *mesh, uint32_t triangle) {
    const double longest = kt_triangle_longest_side(mesh, triangle);
    return longest > 0 ? 2 * kt_triangle_area(mesh, triangle) / longest : 0;
}

static kt_plane fit_plane(const growth *flat, kt_vec3 side) {
    const kt_mesh *mesh = &flat->manifold->mesh;
    const kt_vec3 origin = kt_triangle_corner(mesh, flat->members[0], 0);
    const double share = 1.0 / (3.0 * flat->member_count);
    kt_vec3 mean = {0, 0, 0};
    kt_symmetric3 spread = {0};
    for (uint32_t i = 0; i < 3 * flat->member_count; i++) {
        const kt_vec3 offset = kt_sub(kt_triangle_corner(mesh, flat->members[i / 3], (int)(i % 3)), origin);
        mean = kt_add_scaled(mean, offset, share);
        kt_symmetric3_add(&spread, offset, share);
    }
    kt_symmetric3_add(&spread, mean, -1);
    const kt_vec3 normal = kt_symmetric3_eigen(&spread).vectors[0];
    return (kt_plane){kt_add(origin, mean), kt_scale(normal, copysign(1, kt_dot(normal, side)))};
}

static void take_neighbours(growth *flat, uint32_t triangle, kt_plane plane) {
    const kt_mesh *mesh = &flat->manifold->mesh;
    for (uint32_t half_edge = 3 * triangle; half_edge < 3 * triangle + 3; half_edge++) {
        const uint32_t twin = flat->manifold->twins[half_edge];
        if (twin != KT_NONE && flat->flats->labels[twin / 3] == KT_NONE &&
            fabs(kt_plane_height(plane, mesh->vertices[kt_half_edge_head(mesh, kt_half_edge_next(twin))])) <=
                flat->flats->tolerance) {
            flat->flats->labels[twin / 3] = flat->flats->count;
            flat->members[flat->member_count++] = twin / 3;
        }
    }
}

static kt_plane grow(growth *flat, uint32_t first) {
    const kt_mesh *mesh = &flat->manifold->mesh;
    kt_plane plane = {kt_triangle_centre(mesh, first), kt_unit(kt_triangle_cross(mesh, first))};
    flat->flats->labels[first] = flat->flats->count;
    flat->members[0] = first;
    flat->member_count = 1;
    // Each better plane may admit what the last refused, so the members are visited again.
    for (uint32_t fitted = 1, next = 0; next < flat->member_count && kt_length(plane.normal) > 0;) {
        take_neighbours(flat, flat->members[next++], plane);
        if (flat->member_count > (next == flat->member_count ? fitted : 2 * fitted)) {
            plane = fit_plane(flat, plane.normal);
            fitted = flat->member_count;
            next = 0;
        }
    }
    return plane;
}

static void measure(kt_flats *flats, const kt_mesh *mesh) {
    flats->centre = kt_mesh_measure(mesh).centroid;
    bool single = true;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        single = single && (float)mesh->vertices[i].x == mesh->vertices[i].x;
        flats->size = fmax(flats->size, 2 * kt_distance(mesh->vertices[i], flats->centre));
    }
    flats->tolerance =
        fmax(SIZE_SHARE * flats->size, (single ? SINGLE_SHARE : TEXT_SHARE) * kt_length(flats->centre));
}

bool kt_flats_find(kt_flats *flats, const kt_manifold *manifold, kt_error *error) {
    const uint32_t count = manifold->mesh.triangle_count;
    *flats = (kt_flats){.labels = KT_NEW(uint32_t, count), .planes = KT_NEW(kt_plane, count)};
    kt_ranked *seeds = KT_NEW(kt_ranked, count);
    growth flat = {.manifold = manifold, .flats = flats, .members = KT_NEW(uint32_t, count)};
    const bool ready = flats->labels && flats->planes && seeds && flat.members;
    if (ready) {
        measure(flats, &manifold->mesh);
        for (uint32_t t = 0; t < count; t++) {
            flats->labels[t] = KT_NONE;
            seeds[t] = (kt_ranked){width_of(&manifold->mesh, t), t};
        }
        kt_sort_falling(seeds, count);
        for (uint32_t i = 0; i < count; i++) {
            if (flats->labels[seeds[i].number] == KT_NONE) {
                flats->planes[flats->count] = grow(&flat, seeds[i].number);
                flats->count++;
            }
        }
    } else {
        kt_flats_free(flats);
    }
    free(seeds);
    free(flat.members);
    return ready || KT_FAIL_MEMORY(error);
}

void kt_flats_free(kt_flats *flats) {
    free(flats->labels);
    free(flats->planes);
    *flats = (kt_flats){0};
}

// Of the edges: noise makes half of them concave.
static double concave_share(const kt_manifold *manifold, double tolerance) {
    const kt_mesh *mesh = &manifold->mesh;
    double count = 0;
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        const uint32_t twin = manifold->twins[half_edge];
        const kt_plane plane = {kt_triangle_corner(mesh, half_edge / 3, 0),
                                kt_unit(kt_triangle_cross(mesh, half_edge / 3))};
        count += twin != KT_NONE &&
                 kt_plane_height(plane, mesh->vertices[kt_half_edge_head(mesh, kt_half_edge_next(twin))]) >
                     tolerance;
    }
    return count / (3.0 * mesh->triangle_count);
}

bool kt_looks_scanned(const kt_manifold *manifold) {
    const uint32_t count = manifold->mesh.triangle_count;
    kt_flats flats;
    kt_error ignored;
    if (count < KT_LEAST_SCAN_TRIANGLES || !kt_flats_find(&flats, manifold, &ignored)) {
        return false;
    }
    double area = 0;
    double largest = 0;
    for (uint32_t t = 0; t < count; t++) {
        area += kt_triangle_area(&manifold->mesh, t);
        largest = fmax(largest, kt_triangle_area(&manifold->mesh, t));
    }
    const bool even = flats.count > EVEN_FLATS * count && largest < EVEN_AREAS * area / count;
    const bool rough =
        flats.count > ROUGH_FLATS * count && concave_share(manifold, flats.tolerance) > ROUGH_CONCAVE;
    kt_flats_free(&flats);
    return even || rough;
}
