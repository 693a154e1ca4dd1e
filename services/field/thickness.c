// A ray along the inward normal finds a parallel wall, but passes beside a neck between two corners. The
// largest ball that touches the point finds the neck, but shrinks to nothing at every outer edge. So both are
// taken, each only where it ends on a wall that faces back, and the lesser counts.
#include "services/field/thickness.h"

#include "services/field/contour.h"

enum {
    SAMPLES_ALONG_DIAGONAL = 200,
    MOST_SAMPLES = 4000000, // beyond the part's own triangles; the spacing widens to keep to it
    MOST_SHRINKS = 12
};

// An inner edge has every normal between its faces'; this far apart, one of them finds any neck.
#define FAN_STEP (10 * KT_DEGREE)
// A mesh whose usual triangle is under this share of its size is a scan, or as good as one. A single
// triangle's normal is then mostly noise, and its neighbours' are taken too.
#define DENSE_EDGE 0.04
#define SQUARE_ON 1e-3      // a cosine that is 0 but for rounding
#define BALL_PRECISION 1e-4 // of its diameter
// Where the ray finds a wall, the ball must be smaller by this share. In a round part every triangle is about
// as near as the ray's, and a finer search would open them all.
#define BETTER_THAN_RAY 0.01
// How far from a corner towards the middle its gauge is taken, so that it lies on one face alone.
#define INSET 1e-3

typedef struct {
    const kt_faceted *faceted;
    const kt_manifold *part;
    const kt_facets *facets; // the triangles after the part's own are patches
    kt_bvh rays;
    double hair;      // a length above rounding and below any wall
    kt_vec3 *normals; // of the part's triangles; zero where one is too narrow to have one
    bool dense, one_shell;
    double spacing;
    kt_points vertices;
    KT_LIST(kt_triangle) triangles;
    KT_LIST(uint32_t) sources; // each triangle's in the part
} gauging;

static const kt_gauge NO_GAUGE = {.thickness = INFINITY};

static kt_vec3 normal_of(const gauging *work, uint32_t triangle) {
    return work->normals[triangle];
}

static bool find_normals(gauging *work, kt_arena *arena, double diagonal) {
    const kt_mesh *mesh = &work->part->mesh;
    work->normals = KT_TAKE(arena, kt_vec3, mesh->triangle_count);
    kt_vec3 *sums = KT_TAKE(arena, kt_vec3, mesh->vertex_count);
    if (arena->failed) {
        return false;
    }
    double coarseness = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const kt_vec3 cross = kt_triangle_cross(mesh, t);
        coarseness += kt_length(cross) * (kt_triangle_longest_side(mesh, t) - DENSE_EDGE * diagonal);
        work->normals[t] = kt_length(cross) > 10 * work->hair * kt_triangle_longest_side(mesh, t)
                               ? kt_unit(cross)
                               : (kt_vec3){0, 0, 0};
        for (int k = 0; k < 3; k++) {
            sums[mesh->triangles[t].corners[k]] = kt_add(sums[mesh->triangles[t].corners[k]], cross);
        }
    }
    work->dense = coarseness < 0 && !work->faceted->normals;
    for (uint32_t t = 0; work->faceted->normals && t < mesh->triangle_count; t++) {
        work->normals[t] = kt_length(work->normals[t]) > 0
                               ? kt_faceted_normal(work->faceted, t, kt_triangle_centre(mesh, t))
                               : work->normals[t];
    }
    for (uint32_t t = 0; work->dense && t < mesh->triangle_count; t++) {
        const uint32_t *corners = mesh->triangles[t].corners;
        work->normals[t] = kt_unit(kt_add(kt_add(sums[corners[0]], sums[corners[1]]), sums[corners[2]]));
    }
    return true;
}

static bool is_material(const gauging *work, kt_vec3 point) {
    return kt_facets_winding(work->facets, point) > 0;
}

// Faces buried in another shell look like walls, but do not have air on both sides. A single shell buries
// only what noise has folded, which is thin.
static bool is_wall(const gauging *work, const kt_gauge *gauge) {
    if (work->one_shell && gauge->thickness > work->spacing) {
        return true;
    }
    const kt_vec3 across = kt_sub(gauge->to, gauge->from);
    const double beyond = work->hair / kt_length(across);
    return is_material(work, kt_add_scaled(gauge->from, across, 0.5)) &&
           !is_material(work, kt_add_scaled(gauge->from, across, -beyond)) &&
           !is_material(work, kt_add_scaled(gauge->to, across, beyond));
}

// Shrinks a ball that touches the point until it is empty (Ma, Bae and Choi, 2012), and takes its other
// contact.
static kt_gauge gauge_by_ball(const gauging *work, kt_vec3 point, kt_vec3 inward, double diameter,
                              double first_shrink) {
    kt_gauge gauge = NO_GAUGE;
    for (int step = 0; step < MOST_SHRINKS; step++) {
        const double reach = diameter / 2 * (1 - (step == 0 ? first_shrink : BALL_PRECISION));
        const kt_hit touch =
            kt_facets_nearest_within(work->facets, kt_add_scaled(point, inward, diameter / 2), reach);
        if (touch.triangle == KT_NONE || touch.distance > reach) {
            return gauge;
        }
        const kt_vec3 chord = kt_sub(touch.point, point);
        // A fold is as thin as nothing, but both its sides have the same smoothed or true normal.
        if (touch.triangle >= work->part->mesh.triangle_count ||
            ((work->dense || work->faceted->normals) &&
             kt_dot(normal_of(work, touch.triangle), inward) < -SQUARE_ON) ||
            kt_dot(chord, inward) <= cos(KT_OPPOSITE_ANGLE / 2) * kt_length(chord)) {
            break;
        }
        diameter = kt_dot(chord, chord) / kt_dot(chord, inward);
        gauge = (kt_gauge){diameter, point, touch.point, touch.triangle, 0};
    }
    return NO_GAUGE;
}

// Only a gauge under `best` replaces it.
static void take_gauge(kt_gauge *best, const gauging *work, uint32_t sample, kt_vec3 point, kt_vec3 normal) {
    const kt_vec3 inward = kt_scale(normal, -1);
    const kt_hit exit = kt_bvh_cast(&work->rays, point, inward, work->hair, INFINITY);
    if (exit.triangle == KT_NONE) {
        return;
    }
    const uint32_t scanned = work->part->mesh.triangle_count;
    const bool faces_back =
        exit.triangle < scanned && kt_dot(normal_of(work, exit.triangle), inward) > cos(KT_OPPOSITE_ANGLE);
    kt_gauge gauge = faces_back ? (kt_gauge){exit.distance, point, exit.point, exit.triangle, 0} : NO_GAUGE;
    const kt_gauge ball = gauge_by_ball(work, point, inward, fmin(exit.distance, best->thickness),
                                        faces_back ? BETTER_THAN_RAY : BALL_PRECISION);
    gauge = ball.thickness < gauge.thickness ? ball : gauge;
    if (gauge.thickness >= best->thickness) {
        return;
    }
    const uint32_t source = work->sources.items[sample];
    gauge.uncertainty = (float)(work->hair + kt_faceted_deviation(work->faceted, source) +
                                kt_faceted_deviation(work->faceted, gauge.far_triangle));
    if (!kt_gauge_is_fold(&gauge, work->part, source, work->spacing) && is_wall(work, &gauge)) {
        *best = gauge;
    }
}

// Where a side of the sample lies on an inner edge of the part, gauges the normals that the edge fans
// through.
static void gauge_inner_edges(kt_gauge *best, const gauging *work, const kt_mesh *map, uint32_t sample) {
    const kt_mesh *mesh = &work->part->mesh;
    const uint32_t source = work->sources.items[sample];
    const kt_vec3 normal = normal_of(work, source);
    for (uint32_t edge = 3 * source; edge < 3 * source + 3; edge++) {
        const uint32_t twin = work->part->twins[edge];
        const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, edge)];
        const kt_vec3 along = kt_unit(kt_sub(mesh->vertices[kt_half_edge_head(mesh, edge)], tail));
        const kt_vec3 other = twin == KT_NONE ? normal : normal_of(work, twin / 3);
        const double turn = atan2(kt_dot(kt_cross(other, normal), along), kt_dot(normal, other));
        kt_vec3 sum = {0, 0, 0};
        int on_edge = 0;
        for (int k = 0; k < 3 && turn > 2 * FAN_STEP; k++) {
            const kt_vec3 corner = kt_triangle_corner(map, sample, k);
            if (kt_length(kt_reject(kt_sub(corner, tail), along)) < work->hair) {
                sum = kt_add(sum, corner);
                on_edge++;
            }
        }
        const int steps = on_edge == 2 ? (int)ceil(turn / FAN_STEP) : 0;
        for (int step = 1; step < steps; step++) {
            const double angle = turn * step / steps;
            kt_gauge gauge = *best;
            take_gauge(&gauge, work, sample, kt_scale(sum, 0.5),
                       kt_add_scaled(kt_scale(normal, cos(angle)), kt_cross(normal, along), sin(angle)));
            // An edge's normal is only a guess at the neck's direction, so its true width is taken.
            gauge.thickness =
                gauge.thickness < best->thickness ? kt_distance(gauge.from, gauge.to) : gauge.thickness;
            *best = gauge;
        }
    }
}

// On a round wall, a ray that is askew by half a facet is a chord, and shorter than the diameter.
static void gauge_at(kt_gauge *best, const gauging *work, uint32_t sample, kt_vec3 point) {
    const uint32_t source = work->sources.items[sample];
    if (kt_length(normal_of(work, source)) > 0) {
        take_gauge(best, work, sample, point,
                   work->faceted->normals ? kt_faceted_normal(work->faceted, source, point)
                                          : normal_of(work, source));
    }
}

static void gauge_all(kt_thickness *result, const gauging *work) {
    const kt_mesh *map = &result->map;
    double least = INFINITY;
#pragma omp parallel for schedule(dynamic, 256) reduction(min : least)
    for (uint32_t t = 0; t < map->triangle_count; t++) {
        result->gauges[t] = NO_GAUGE;
        gauge_at(&result->gauges[t], work, t, kt_triangle_centre(map, t));
        if (!work->dense) {
            gauge_inner_edges(&result->gauges[t], work, map, t);
        }
        least = fmin(least, result->gauges[t].thickness);
    }
    // A tapering wall is thinnest at a corner of its triangle.
    const double close = fmax(least, result->limit) + result->spacing;
#pragma omp parallel for schedule(dynamic, 256)
    for (uint32_t t = 0; t < map->triangle_count; t++) {
        for (int k = 0; k < 3 && result->gauges[t].thickness < close; k++) {
            const kt_vec3 corner = kt_triangle_corner(map, t, k);
            const kt_vec3 inwards = kt_sub(kt_triangle_centre(map, t), corner);
            const double share = fmin(1, INSET + 10 * work->hair * kt_triangle_longest_side(map, t) /
                                                     kt_triangle_area(map, t));
            gauge_at(&result->gauges[t], work, t, kt_add_scaled(corner, inwards, share));
        }
    }
}

static bool add_sample(gauging *work, uint32_t a, uint32_t b, uint32_t c, uint32_t source) {
    return KT_PUSH(&work->triangles, (kt_triangle){{a, b, c}}) && KT_PUSH(&work->sources, source);
}

// Points at even steps from one vertex towards another; a single step is the other vertex itself.
static bool step_towards(gauging *work, uint32_t *vertex, uint32_t end, double steps_left) {
    const kt_vec3 from = work->vertices.items[*vertex];
    const kt_vec3 next = kt_add_scaled(from, kt_sub(work->vertices.items[end], from), 1 / steps_left);
    *vertex = steps_left > 1 ? (uint32_t)work->vertices.count : end;
    return steps_left <= 1 || KT_PUSH(&work->vertices, next);
}

// A needle is cut into rungs across its length; any other triangle is halved on its longest side.
static bool split(gauging *work, kt_triangle triangle, uint32_t source, double spacing) {
    double lengths[3];
    for (int k = 0; k < 3; k++) {
        lengths[k] = kt_distance(work->vertices.items[triangle.corners[k]],
                                 work->vertices.items[triangle.corners[(k + 1) % 3]]);
    }
    const int longest = kt_longest_axis((kt_vec3){lengths[0], lengths[1], lengths[2]});
    const int shortest =
        lengths[(longest + 1) % 3] < lengths[(longest + 2) % 3] ? (longest + 1) % 3 : (longest + 2) % 3;
    const int first = lengths[shortest] <= spacing ? shortest : longest;
    uint32_t a = triangle.corners[first];
    uint32_t b = triangle.corners[(first + 1) % 3];
    const uint32_t apex = triangle.corners[(first + 2) % 3];
    if (lengths[shortest] > spacing) {
        uint32_t middle = a;
        return step_towards(work, &middle, b, 2) &&
               split(work, (kt_triangle){{a, middle, apex}}, source, spacing) &&
               split(work, (kt_triangle){{middle, b, apex}}, source, spacing);
    }
    for (int left = (int)ceil(lengths[longest] / spacing); left > 1; left--) {
        const uint32_t last_a = a;
        const uint32_t last_b = b;
        if (!step_towards(work, &a, apex, left) || !step_towards(work, &b, apex, left) ||
            !add_sample(work, last_a, last_b, b, source) || !add_sample(work, last_a, b, a, source)) {
            return false;
        }
    }
    return add_sample(work, a, b, apex, source);
}

static double choose_spacing(const kt_mesh *mesh, double diagonal) {
    double area = 0;
    double length = 0;
    double spacing = diagonal / SAMPLES_ALONG_DIAGONAL;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const double side = kt_triangle_longest_side(mesh, t);
        area += kt_triangle_area(mesh, t);
        length += side > spacing ? side : 0;
    }
    while (8 * area / (spacing * spacing) + 2 * length / spacing > MOST_SAMPLES) {
        spacing *= 1.25;
    }
    return spacing;
}

static bool make_map(kt_thickness *result, gauging *work) {
    const kt_mesh *mesh = &work->part->mesh;
    bool ok = true;
    for (uint32_t v = 0; ok && v < mesh->vertex_count; v++) {
        ok = KT_PUSH(&work->vertices, mesh->vertices[v]);
    }
    for (uint32_t t = 0; ok && t < mesh->triangle_count; t++) {
        ok = split(work, mesh->triangles[t], t, result->spacing);
    }
    result->map = (kt_mesh){work->vertices.items, work->triangles.items, (uint32_t)work->vertices.count,
                            (uint32_t)work->triangles.count};
    result->gauges = ok ? KT_NEW(kt_gauge, work->triangles.count) : NULL;
    return result->gauges;
}

bool kt_thickness_measure(kt_thickness *result, const kt_faceted *faceted, double limit, kt_error *error) {
    *result = (kt_thickness){.limit = limit};
    const kt_manifold *part = &faceted->manifold;
    kt_arena arena = {0};
    const kt_transform in_place = kt_transform_identity();
    const kt_mesh_field *shape = kt_mesh_field_new(&arena, part, &in_place, error);
    gauging work = {.faceted = faceted, .part = part};
    bool ok = shape && kt_bvh_build(&work.rays, &shape->facets.mesh, error);
    if (ok) {
        work.facets = &shape->facets;
        work.hair = kt_mesh_field_hair(shape);
        result->holes = shape->holes;
        work.one_shell = shape->field.tight_inside;
        result->spacing = choose_spacing(&part->mesh, kt_box_diagonal(shape->field.bounds));
        work.spacing = result->spacing;
        ok = (find_normals(&work, &arena, kt_box_diagonal(shape->field.bounds)) && make_map(result, &work)) ||
             KT_FAIL_MEMORY(error);
    }
    if (ok) {
        gauge_all(result, &work);
        ok = (kt_thickness_summarise(result) || KT_FAIL_MEMORY(error)) &&
             (isfinite(result->least.thickness) ||
              KT_FAIL(error, KT_ERROR_INPUT,
                      "no two of its faces lie opposite each other, so it has no wall to measure"));
    }
    KT_LIST_FREE(&work.sources);
    kt_bvh_free(&work.rays);
    kt_arena_free(&arena);
    if (!ok) {
        kt_thickness_free(result);
    }
    return ok;
}

void kt_thickness_free(kt_thickness *result) {
    kt_mesh_free(&result->map);
    free(result->gauges);
    KT_LIST_FREE(&result->places);
    *result = (kt_thickness){0};
}
