// The gap is the least distance between a triangle of each part. The depth is found by branch and bound over
// each part's triangles, in the other's field. Where a part is a model, its true faces then settle the
// figure.
#include "services/field/clearance.h"

#include "common/geometry/measures.h"
#include "services/field/boundary.h"
#include "services/field/contour.h"
#include "services/field/shapes.h"
#include "services/field/span.h"

enum {
    SHARES = 64, // of the triangles; a fixed number, so that ties fall the same way at any thread count
    OVERLAP_CELLS = 150, // along the diagonal of the box that the parts share
    FINEST_OVERLAP_CELLS = 400
};

// The depth is found to the first share of itself, but no finer than the second of the part's size.
#define DEPTH_PRECISION 1e-3
#define SIZE_PRECISION 1e-5
// A point this many allowances under a face is well within its part.
#define PROBE_DEPTH 4.0

typedef struct {
    const kt_faceted *faceted;
    kt_mesh_field *facets;
    const kt_field *truth; // a model's own field, or else the facets'
} part;

// Spans run from `own` to `other`, and are negative where they start inside it.
typedef struct {
    part own, other;
    double hair;   // of the coarser of the two
    double unsure; // with the largest deviation of each
} pairing;

static const kt_mesh *mesh_of(const part *shape) {
    return &shape->facets->facets.mesh;
}

typedef kt_span improvement(kt_span least, const pairing *pair, uint32_t triangle);

static kt_span over_triangles(improvement *improve, kt_span least, const pairing *pair) {
    kt_span shares[SHARES];
#pragma omp parallel for schedule(dynamic)
    for (uint32_t share = 0; share < SHARES; share++) {
        shares[share] = least;
        for (uint32_t t = share; t < mesh_of(&pair->own)->triangle_count; t += SHARES) {
            shares[share] = improve(shares[share], pair, t);
        }
    }
    for (int share = 0; share < SHARES; share++) {
        least = kt_span_lesser(least, shares[share]);
    }
    return least;
}

static pairing swapped(const pairing *pair) {
    return (pairing){pair->other, pair->own, pair->hair, pair->unsure};
}

static kt_span over_other_triangles(improvement *improve, kt_span least, const pairing *pair) {
    const pairing back = swapped(pair);
    return kt_span_reversed(over_triangles(improve, kt_span_reversed(least), &back));
}

static kt_span span_from(kt_vec3 point, const kt_mesh_field *other, kt_cursor *cursor) {
    const kt_sample sample = kt_field_measure(&other->field, point, cursor);
    return (kt_span){sample.distance, point, kt_sample_foot(&sample, point)};
}

static kt_span least_from_vertices(const part *own, const part *other) {
    kt_span least = KT_NO_SPAN;
    kt_cursor cursor = {0};
    for (uint32_t v = 0; v < mesh_of(own)->vertex_count; v++) {
        least = kt_span_lesser(least, span_from(mesh_of(own)->vertices[v], other->facets, &cursor));
    }
    return least;
}

static double radius_about(const kt_vec3 corners[3], kt_vec3 centre) {
    return fmax(kt_distance(corners[0], centre),
                fmax(kt_distance(corners[1], centre), kt_distance(corners[2], centre)));
}

typedef struct {
    kt_facets_search search;
    const pairing *pair;
    kt_facet own;
    kt_span least;
} gap_search;

static void try_triangle(kt_facets_search *search, uint32_t triangle) {
    gap_search *gap = (gap_search *)search;
    const kt_facet other = kt_facet_of(mesh_of(&gap->pair->other), triangle);
    gap->least =
        kt_span_lesser(gap->least, kt_span_between(&gap->own, &other, gap->least.distance - gap->pair->hair));
}

static kt_span narrow_gap(kt_span least, const pairing *pair, uint32_t triangle) {
    const kt_mesh *mesh = mesh_of(&pair->own);
    gap_search gap = {
        {try_triangle, kt_triangle_centre(mesh, triangle), 0}, pair, kt_facet_of(mesh, triangle), least};
    gap.search.reach = least.distance + radius_about(gap.own.corners, gap.search.centre);
    if (least.distance > pair->hair) {
        kt_facets_near(&pair->other.facets->facets, &gap.search);
    }
    return gap.least;
}

typedef struct {
    const kt_mesh_field *other;
    double unsure, finest;
    kt_cursor cursor;
    kt_span least;
} depth_search;

static void deepen_within(depth_search *search, const kt_vec3 corners[3]) {
    const kt_vec3 centre = kt_scale(kt_add(kt_add(corners[0], corners[1]), corners[2]), 1.0 / 3);
    const double radius = radius_about(corners, centre);
    const kt_span middle = span_from(centre, search->other, &search->cursor);
    search->least = kt_span_lesser(search->least, middle);
    const double depth = fmax(0, -search->least.distance);
    const double enough =
        depth +
        fmax(search->unsure, depth > search->unsure ? fmax(DEPTH_PRECISION * depth, search->finest) : 0);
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
        search->least = kt_span_lesser(search->least, span_from(half, search->other, &search->cursor));
        deepen_within(search, (kt_vec3[]){corners[k], half, corners[(k + 2) % 3]});
        deepen_within(search, (kt_vec3[]){half, corners[(k + 1) % 3], corners[(k + 2) % 3]});
    }
}

static kt_span deepen(kt_span least, const pairing *pair, uint32_t triangle) {
    const kt_mesh_field *other = pair->other.facets;
    depth_search search = {
        other, pair->unsure, SIZE_PRECISION * kt_box_diagonal(other->field.bounds), {0}, least};
    deepen_within(&search, kt_facet_of(mesh_of(&pair->own), triangle).corners);
    return search.least;
}

static kt_span least_between_facets(const pairing *pair) {
    kt_span least = kt_span_lesser(least_from_vertices(&pair->own, &pair->other),
                                   kt_span_reversed(least_from_vertices(&pair->other, &pair->own)));
    // The finer mesh's triangles have the smaller balls to search in.
    least = mesh_of(&pair->own)->triangle_count >= mesh_of(&pair->other)->triangle_count
                ? over_triangles(narrow_gap, least, pair)
                : over_other_triangles(narrow_gap, least, pair);
    return least.distance > pair->hair
               ? least
               : over_other_triangles(deepen, over_triangles(deepen, least, pair), pair);
}

// The gap is no wider than this span, or the overlap no shallower.
static kt_span true_span(const pairing *pair, kt_vec3 from) {
    kt_cursor cursor = {0};
    const kt_sample sample = kt_field_settle(pair->other.truth, from, &cursor);
    kt_vec3 to = kt_sample_foot(&sample, from);
    if (sample.attained || sample.distance < 0) {
        return (kt_span){sample.distance, from, to};
    }
    return kt_field_project(pair->other.truth, &to, &cursor) ? (kt_span){kt_distance(from, to), from, to}
                                                             : KT_NO_SPAN;
}

static kt_span true_span_near(const pairing *pair, kt_vec3 point) {
    const bool on_face =
        !pair->own.faceted->field || kt_field_project(pair->own.truth, &point, &(kt_cursor){0});
    return on_face ? true_span(pair, point) : KT_NO_SPAN;
}

static kt_span narrow_truly(kt_span least, const pairing *pair, uint32_t triangle) {
    const kt_mesh *mesh = mesh_of(&pair->own);
    kt_cursor cursor = {0};
    for (int k = 0; k < 4; k++) {
        const kt_vec3 point =
            k < 3 ? kt_triangle_corner(mesh, triangle, k) : kt_triangle_centre(mesh, triangle);
        if (kt_field_measure(pair->other.truth, point, &cursor).distance <
            least.distance + kt_faceted_deviation(pair->own.faceted, triangle)) {
            least = kt_span_lesser(least, true_span_near(pair, point));
        }
    }
    return least;
}

typedef struct {
    kt_span_search search;
    const pairing *pair;
} true_search;

static kt_span measure_truly(const kt_span_search *search, kt_vec3 from) {
    return true_span(((const true_search *)search)->pair, from);
}

static kt_span descend_truly(const pairing *pair, kt_span start) {
    true_search descent = {{measure_truly, start}, pair};
    if (pair->own.faceted->field && isfinite(start.distance)) {
        kt_span_descend(&descent.search, pair->own.truth);
    }
    return descent.search.least;
}

// From the place that the facets gave, and from the best of all the own part's triangles.
static kt_span least_from_true_faces(const pairing *pair, kt_vec3 start) {
    const kt_span near = descend_truly(pair, true_span_near(pair, start));
    return descend_truly(pair, over_triangles(narrow_truly, near, pair));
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

// Of a point on the part's facets, or with `on_truth` on its true faces.
static double allowance_at(kt_vec3 point, const part *shape, bool on_truth) {
    if (on_truth && shape->faceted->field) {
        return kt_field_doubt_at(shape->truth, point);
    }
    // A point on an edge belongs to the faces on both sides.
    deviation_search found = {{keep_larger, point, kt_mesh_field_hair(shape->facets)}, shape->faceted, 0};
    kt_facets_near(&shape->facets->facets, &found.search);
    return found.most;
}

static bool holds_well(const part *shape, kt_vec3 point, double hair) {
    const kt_sample sample = kt_field_measure(shape->truth, point, &(kt_cursor){0});
    return sample.distance + sample.slack < -hair;
}

// Parts whose surfaces coincide overlap without any depth: both hold a point just under a face.
static kt_span find_shared_point(kt_span found, const pairing *pair, uint32_t triangle) {
    const kt_mesh *mesh = mesh_of(&pair->own);
    const kt_vec3 centre = kt_triangle_centre(mesh, triangle);
    const double allowance = pair->hair + kt_faceted_deviation(pair->own.faceted, triangle) +
                             pair->own.facets->deviation + pair->other.facets->deviation;
    const kt_vec3 probe =
        kt_add_scaled(centre, kt_unit(kt_triangle_cross(mesh, triangle)), -PROBE_DEPTH * allowance);
    return isinf(found.distance) && holds_well(&pair->other, probe, pair->hair) &&
                   holds_well(&pair->own, probe, pair->hair)
               ? (kt_span){0, centre, centre}
               : found;
}

static bool measure_overlap(kt_clearance *result, kt_arena *arena, const pairing *pair, kt_error *error) {
    kt_field *both = kt_field_intersection(arena, &pair->own.facets->field, &pair->other.facets->field);
    if (!both) {
        return KT_FAIL_MEMORY(error);
    }
    const double diagonal = kt_box_span(both->bounds);
    const double cell = fmin(diagonal / OVERLAP_CELLS, result->depth > 0 ? result->depth / 2 : INFINITY);
    if (cell <= diagonal / FINEST_OVERLAP_CELLS) {
        return true;
    }
    kt_contour contour;
    if (!kt_field_prepare(both, &(kt_preparation){.arena = arena, .cell = cell}, error) ||
        !kt_contour_build(&contour, both, cell, error)) {
        return false;
    }
    const kt_measures measures = kt_mesh_measure(&contour.mesh);
    // Without a depth, nothing says that the cell is fine enough.
    if (measures.volume > 0 && (result->depth > 0 || !kt_contour_lacks_features(&contour))) {
        result->volume = measures.volume;
        result->bounds = measures.bounds;
    }
    kt_contour_free(&contour);
    return true;
}

static kt_clearance measure(const pairing *pair) {
    kt_span least = least_between_facets(pair);
    bool on_truth = false;
    if (pair->own.faceted->field || pair->other.faceted->field) {
        const pairing back = swapped(pair);
        const kt_span found = kt_span_lesser(least_from_true_faces(pair, least.from),
                                             kt_span_reversed(least_from_true_faces(&back, least.to)));
        // Deep inside a union a model gives only bounds, and the facets know better.
        on_truth = found.distance <= least.distance + pair->unsure;
        least = on_truth ? found : least;
    }
    const double uncertainty = pair->hair + allowance_at(least.from, &pair->own, on_truth) +
                               allowance_at(least.to, &pair->other, on_truth);
    const bool deep = least.distance < -uncertainty;
    const bool meet = least.distance <= (on_truth ? uncertainty : pair->hair);
    const kt_span shared = !deep && least.distance <= uncertainty
                               ? over_triangles(find_shared_point, KT_NO_SPAN, pair)
                               : KT_NO_SPAN;
    least = isfinite(shared.distance) ? shared : least;
    return (kt_clearance){.overlap = deep || isfinite(shared.distance),
                          .gap = meet ? 0 : least.distance,
                          .depth = deep ? -least.distance : 0,
                          .on_first = least.from,
                          .on_second = least.to,
                          .uncertainty = uncertainty,
                          .holes = {pair->own.facets->holes, pair->other.facets->holes}};
}

static bool prepare_part(part *shape, kt_arena *arena, const kt_faceted *faceted, const char *which,
                         kt_error *error) {
    const kt_transform in_place = kt_transform_identity();
    kt_mesh_field *facets = kt_mesh_field_new(arena, &faceted->manifold, &in_place, error);
    if (!facets) {
        kt_error_prefix(error, "the %s part", which);
        return false;
    }
    facets->deviation = faceted->field ? 0 : faceted->deviation;
    *shape = (part){faceted, facets, faceted->field ? faceted->field : &facets->field};
    return true;
}

bool kt_clearance_measure(kt_clearance *result, const kt_faceted faceted[2], kt_error *error) {
    kt_arena arena = {0};
    pairing pair;
    bool ok = prepare_part(&pair.own, &arena, &faceted[0], "first", error) &&
              prepare_part(&pair.other, &arena, &faceted[1], "second", error);
    if (ok) {
        pair.hair = fmax(kt_mesh_field_hair(pair.own.facets), kt_mesh_field_hair(pair.other.facets));
        pair.unsure = pair.hair + faceted[0].deviation + faceted[1].deviation;
        *result = measure(&pair);
        ok = !result->overlap || measure_overlap(result, &arena, &pair, error);
    }
    kt_arena_free(&arena);
    return ok;
}
