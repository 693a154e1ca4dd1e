// The gap is the least distance between a triangle of each part. The depth is found by branch and bound over
// each part's triangles, in the other's field.
#include "services/field/clearance.h"

#include "common/geometry/measures.h"
#include "services/field/boundary.h"
#include "services/field/contour.h"
#include "services/field/shapes.h"

enum {
    SHARES = 64, // of the triangles; a fixed number, so that ties fall the same way at any thread count
    OVERLAP_CELLS = 150, // along the diagonal of the box that the parts share
    FINEST_OVERLAP_CELLS = 400
};

// The depth is found to the first share of itself, but no finer than the second of the part's size.
#define DEPTH_PRECISION 1e-3
#define SIZE_PRECISION 1e-5

// A signed distance from a point of one part to the other.
typedef struct {
    double distance;
    kt_vec3 from, to;
} span;

static span lesser(span a, span b) {
    return b.distance < a.distance ? b : a;
}

static span reversed(span a) {
    return (span){a.distance, a.to, a.from};
}

static span span_from(kt_vec3 point, const kt_mesh_field *other, kt_cursor *cursor) {
    const kt_sample sample = kt_field_measure(&other->field, point, cursor);
    return (span){sample.distance, point, kt_sample_foot(&sample, point)};
}

static span least_from_vertices(const kt_mesh *mesh, const kt_mesh_field *other) {
    span least = {.distance = INFINITY};
    kt_cursor cursor = {0};
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        least = lesser(least, span_from(mesh->vertices[v], other, &cursor));
    }
    return least;
}

// Only where the nearest points lie within both segments; at an end, a vertex's own distance is as short.
static span between_edges(kt_vec3 start, kt_vec3 way, kt_vec3 other_start, kt_vec3 other_way) {
    const kt_vec3 normal = kt_cross(way, other_way);
    const kt_vec3 apart = kt_sub(other_start, start);
    const double size = kt_dot(normal, normal);
    const double along = kt_dot(kt_cross(apart, other_way), normal);
    const double other_along = kt_dot(kt_cross(apart, way), normal);
    if (along <= 0 || along >= size || other_along <= 0 || other_along >= size) {
        return (span){.distance = INFINITY};
    }
    const kt_vec3 from = kt_add_scaled(start, way, along / size);
    const kt_vec3 to = kt_add_scaled(other_start, other_way, other_along / size);
    return (span){kt_distance(from, to), from, to};
}

typedef struct {
    const kt_mesh *mesh;
    uint32_t number;
    kt_vec3 corners[3], normal;
} facet;

static facet facet_of(const kt_mesh *mesh, uint32_t number) {
    return (facet){mesh,
                   number,
                   {kt_triangle_corner(mesh, number, 0), kt_triangle_corner(mesh, number, 1),
                    kt_triangle_corner(mesh, number, 2)},
                   kt_unit(kt_triangle_cross(mesh, number))};
}

// Fills in the corners' heights over the other's plane, and says whether all are at least `gap` to one side.
static bool clears_plane(double heights[3], const facet *one, const facet *other, double gap) {
    for (int k = 0; k < 3; k++) {
        heights[k] = kt_dot(kt_sub(one->corners[k], other->corners[0]), other->normal);
    }
    return (heights[0] >= gap && heights[1] >= gap && heights[2] >= gap) ||
           (heights[0] <= -gap && heights[1] <= -gap && heights[2] <= -gap);
}

// From where an edge passes through the other's plane: 0 if it pierces the triangle.
static span from_piercings(const facet *one, const double heights[3], const facet *other) {
    span least = {.distance = INFINITY};
    for (int k = 0; k < 3; k++) {
        const int next = (k + 1) % 3;
        if ((heights[k] < 0) != (heights[next] < 0)) {
            const kt_vec3 point = kt_add_scaled(one->corners[k], kt_sub(one->corners[next], one->corners[k]),
                                                heights[k] / (heights[k] - heights[next]));
            const kt_hit hit = kt_triangle_nearest(other->mesh, other->number, point);
            least = lesser(least, (span){hit.distance, point, hit.point});
        }
    }
    return least;
}

typedef struct {
    kt_facets_search search;
    facet own;
    const kt_mesh *others;
    double hair;
    span least;
} pair_search;

static void try_pair(kt_facets_search *search, uint32_t triangle) {
    pair_search *pairs = (pair_search *)search;
    const facet *own = &pairs->own;
    const facet other = facet_of(pairs->others, triangle);
    double own_heights[3];
    double other_heights[3];
    const double gap = pairs->least.distance - pairs->hair;
    if (gap <= 0 || clears_plane(own_heights, own, &other, gap) ||
        clears_plane(other_heights, &other, own, gap)) {
        return;
    }
    span least = lesser(from_piercings(own, own_heights, &other),
                        reversed(from_piercings(&other, other_heights, own)));
    for (int i = 0; i < 9; i++) {
        const kt_vec3 start = own->corners[i / 3];
        const kt_vec3 other_start = other.corners[i % 3];
        least = lesser(least, between_edges(start, kt_sub(own->corners[(i / 3 + 1) % 3], start), other_start,
                                            kt_sub(other.corners[(i + 1) % 3], other_start)));
    }
    pairs->least = lesser(pairs->least, least);
}

static double radius_about(const kt_vec3 corners[3], kt_vec3 centre) {
    return fmax(kt_distance(corners[0], centre),
                fmax(kt_distance(corners[1], centre), kt_distance(corners[2], centre)));
}

static span narrow_gap(span least, const kt_mesh *mesh, uint32_t triangle, const kt_mesh_field *other,
                       double hair) {
    pair_search pairs = {{try_pair, kt_triangle_centre(mesh, triangle), 0},
                         facet_of(mesh, triangle),
                         &other->facets.mesh,
                         hair,
                         least};
    pairs.search.reach = least.distance + radius_about(pairs.own.corners, pairs.search.centre);
    if (least.distance > hair) {
        kt_facets_near(&other->facets, &pairs.search);
    }
    return pairs.least;
}

typedef struct {
    const kt_mesh_field *other;
    double hair, finest;
    kt_cursor cursor;
    span least;
} depth_search;

static void deepen_within(depth_search *search, const kt_vec3 corners[3]) {
    const kt_vec3 centre = kt_scale(kt_add(kt_add(corners[0], corners[1]), corners[2]), 1.0 / 3);
    const double radius = radius_about(corners, centre);
    const span middle = span_from(centre, search->other, &search->cursor);
    search->least = lesser(search->least, middle);
    const double depth = fmax(0, -search->least.distance);
    const double enough =
        depth + fmax(search->hair, depth > search->hair ? fmax(DEPTH_PRECISION * depth, search->finest) : 0);
    if (radius - middle.distance <= enough || radius < search->finest) {
        return;
    }
    // The distance to one triangle is convex, so its largest is at a corner; and no depth exceeds it.
    const kt_facets *facets = &search->other->facets;
    const uint32_t nearest = kt_facets_nearest(facets, centre, false).triangle;
    double deepest = 0;
    double sides[3];
    for (int k = 0; k < 3; k++) {
        deepest = fmax(deepest, kt_triangle_nearest(&facets->mesh, nearest, corners[k]).distance);
        sides[k] = kt_distance(corners[k], corners[(k + 1) % 3]);
    }
    if (deepest > enough) {
        const int k = kt_longest_axis((kt_vec3){sides[0], sides[1], sides[2]});
        const kt_vec3 half = kt_scale(kt_add(corners[k], corners[(k + 1) % 3]), 0.5);
        search->least = lesser(search->least, span_from(half, search->other, &search->cursor));
        deepen_within(search, (kt_vec3[]){corners[k], half, corners[(k + 2) % 3]});
        deepen_within(search, (kt_vec3[]){half, corners[(k + 1) % 3], corners[(k + 2) % 3]});
    }
}

static span deepen(span least, const kt_mesh *mesh, uint32_t triangle, const kt_mesh_field *other,
                   double hair) {
    depth_search search = {other, hair, SIZE_PRECISION * kt_box_diagonal(other->field.bounds), {0}, least};
    deepen_within(&search, facet_of(mesh, triangle).corners);
    return search.least;
}

typedef span improvement(span least, const kt_mesh *mesh, uint32_t triangle, const kt_mesh_field *other,
                         double hair);

static span over_triangles(improvement *improve, span least, const kt_mesh *mesh, const kt_mesh_field *other,
                           double hair) {
    span shares[SHARES];
#pragma omp parallel for schedule(dynamic)
    for (uint32_t share = 0; share < SHARES; share++) {
        shares[share] = least;
        for (uint32_t t = share; t < mesh->triangle_count; t += SHARES) {
            shares[share] = improve(shares[share], mesh, t, other, hair);
        }
    }
    for (int share = 0; share < SHARES; share++) {
        least = lesser(least, shares[share]);
    }
    return least;
}

// Also finds the overlap of two parts whose surfaces coincide, which has no depth.
static bool mesh_overlap(kt_clearance *result, kt_arena *arena, kt_mesh_field *const parts[2],
                         kt_error *error) {
    kt_field *both = kt_field_intersection(arena, &parts[0]->field, &parts[1]->field);
    if (!both) {
        return KT_FAIL_MEMORY(error);
    }
    const double diagonal = kt_box_is_void(both->bounds) ? 0 : kt_box_diagonal(both->bounds);
    const bool fits_depth = result->depth / 2 > diagonal / FINEST_OVERLAP_CELLS;
    if (diagonal == 0 || (result->overlap && !fits_depth)) {
        return true;
    }
    const double cell = fmin(diagonal / OVERLAP_CELLS, result->overlap ? result->depth / 2 : INFINITY);
    kt_contour contour;
    if (!kt_field_prepare(both, &(kt_preparation){.arena = arena, .cell = cell}, error) ||
        !kt_contour_build(&contour, both, cell, error)) {
        return false;
    }
    const kt_measures measures = kt_mesh_measure(&contour.mesh);
    // Where faces only touch, rounding can leave a flake.
    if (measures.volume > measures.area * cell / 8) {
        result->volume = measures.volume;
        result->bounds = measures.bounds;
        result->on_first = result->overlap ? result->on_first : contour.mesh.vertices[0];
        result->on_second = result->overlap ? result->on_second : contour.mesh.vertices[0];
        result->overlap = true;
    }
    kt_contour_free(&contour);
    return true;
}

typedef struct {
    kt_facets_search search;
    const kt_faceted *part;
    double most;
} deviation_search;

static void keep_larger(kt_facets_search *search, uint32_t triangle) {
    deviation_search *found = (deviation_search *)search;
    found->most = fmax(found->most, kt_faceted_deviation(found->part, triangle));
}

// A point on an edge belongs to the faces on both sides.
static double deviation_at(kt_vec3 point, const kt_faceted *part, const kt_mesh_field *shape) {
    deviation_search found = {{keep_larger, point, kt_mesh_field_hair(shape)}, part, 0};
    kt_facets_near(&shape->facets, &found.search);
    return found.most;
}

static bool measure(kt_clearance *result, kt_arena *arena, kt_mesh_field *const parts[2],
                    const kt_faceted faceted[2], kt_error *error) {
    const kt_mesh *meshes[2] = {&parts[0]->facets.mesh, &parts[1]->facets.mesh};
    const double hair = fmax(kt_mesh_field_hair(parts[0]), kt_mesh_field_hair(parts[1]));
    span least =
        lesser(least_from_vertices(meshes[0], parts[1]), reversed(least_from_vertices(meshes[1], parts[0])));
    // The finer mesh's triangles have the smaller balls to search in.
    least = meshes[0]->triangle_count >= meshes[1]->triangle_count
                ? over_triangles(narrow_gap, least, meshes[0], parts[1], hair)
                : reversed(over_triangles(narrow_gap, reversed(least), meshes[1], parts[0], hair));
    const bool meet = least.distance <= hair;
    if (meet) {
        const double unsure = hair + faceted[0].deviation + faceted[1].deviation;
        least = over_triangles(deepen, least, meshes[0], parts[1], unsure);
        least = reversed(over_triangles(deepen, reversed(least), meshes[1], parts[0], unsure));
    }
    const double uncertainty = hair + deviation_at(least.from, &faceted[0], parts[0]) +
                               deviation_at(least.to, &faceted[1], parts[1]);
    const bool overlap = least.distance < -uncertainty;
    *result = (kt_clearance){.overlap = overlap,
                             .gap = meet ? 0 : least.distance,
                             .depth = overlap ? -least.distance : 0,
                             .on_first = least.from,
                             .on_second = least.to,
                             .uncertainty = uncertainty,
                             .holes = {parts[0]->holes.count + parts[1]->holes.count,
                                       parts[0]->holes.area + parts[1]->holes.area}};
    return !meet || mesh_overlap(result, arena, parts, error);
}

bool kt_clearance_measure(kt_clearance *result, const kt_faceted faceted[2], kt_error *error) {
    kt_arena arena = {0};
    const kt_transform in_place = kt_transform_identity();
    kt_mesh_field *parts[2] = {kt_mesh_field_new(&arena, &faceted[0].manifold, &in_place, error), NULL};
    parts[1] = parts[0] ? kt_mesh_field_new(&arena, &faceted[1].manifold, &in_place, error) : NULL;
    if (!parts[1]) {
        kt_error_prefix(error, "the %s part", parts[0] ? "second" : "first");
    }
    const bool ok = parts[1] && measure(result, &arena, parts, faceted, error);
    kt_arena_free(&arena);
    return ok;
}
