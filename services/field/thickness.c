// A ray along the inward normal finds a parallel wall, but passes beside a neck between two corners. The
// largest ball that touches the point finds the neck, but shrinks to nothing at every outer edge. So both are
// taken, each only where it ends on a wall that faces back, and the lesser counts. A neck that is narrowest
// in one point, as under the tip of a pit, lies between the samples, and is found from whole triangles.
#include "services/field/thickness.h"

#include "services/field/span.h"

enum {
    SAMPLES_ALONG_DIAGONAL = 200,
    MOST_SHRINKS = 12,
    MOST_NECK_STEPS = 8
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
// In hairs: a narrower triangle has no normal, and a point nearer to a side may be on either face.
#define LEAST_WIDTH 10
// In spacings. The sample on a neck meets the far side within this much more than the neck's width.
#define NECK_REACH 2.5

// The nearest of the triangles that face back and that a sample's rays and balls have met.
typedef struct {
    uint32_t triangle;
    float distance;
} contact;

typedef struct {
    const kt_faceted *faceted;
    const kt_manifold *part;
    const kt_facets *facets; // the triangles after the part's own are patches
    kt_bvh rays;
    double side;      // -1 to gauge the air in place of the material
    double hair;      // a length above rounding and below any wall
    double reach;     // no thicker wall is looked for
    kt_vec3 *normals; // of the part's triangles, away from what is gauged; zero where one has none
    bool dense, one_shell;
    kt_thickness *result;
    contact *contacts; // per sample
} gauging;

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
        for (int k = 0; k < 3; k++) {
            sums[mesh->triangles[t].corners[k]] = kt_add(sums[mesh->triangles[t].corners[k]], cross);
        }
    }
    work->dense = coarseness < 0 && !work->faceted->normals;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *corners = mesh->triangles[t].corners;
        kt_vec3 normal = kt_triangle_cross(mesh, t);
        if (work->dense) {
            normal = kt_add(kt_add(sums[corners[0]], sums[corners[1]]), sums[corners[2]]);
        } else if (kt_length(normal) <= LEAST_WIDTH * work->hair * kt_triangle_longest_side(mesh, t)) {
            continue;
        } else if (work->faceted->normals) {
            normal = kt_faceted_normal(work->faceted, t, kt_triangle_centre(mesh, t));
        }
        work->normals[t] = kt_scale(kt_unit(normal), work->side);
    }
    return true;
}

// The cosine between a direction and the triangle's normal; 0 for a patch, which is no wall.
static double facing(const gauging *work, uint32_t triangle, kt_vec3 direction) {
    return triangle < work->part->mesh.triangle_count ? kt_dot(work->normals[triangle], direction) : 0;
}

static bool is_material(const gauging *work, kt_vec3 point) {
    return (kt_facets_winding(work->facets, point) > 0) == (work->side > 0);
}

// Faces buried in another shell look like walls, but do not have air on both sides. A single shell buries
// only what noise has folded, which is thin.
static bool is_wall(const gauging *work, const kt_gauge *gauge) {
    if (work->one_shell && gauge->thickness > work->result->spacing) {
        return true;
    }
    const kt_vec3 across = kt_sub(gauge->to, gauge->from);
    const double beyond = work->hair / kt_length(across);
    // Not the middle, where two like layers touch.
    return is_material(work, kt_add_scaled(gauge->from, across, M_SQRT2 - 1)) &&
           !is_material(work, kt_add_scaled(gauge->from, across, -beyond)) &&
           !is_material(work, kt_add_scaled(gauge->to, across, beyond));
}

static void note_contact(const gauging *work, uint32_t sample, kt_vec3 point, const kt_hit *hit) {
    const kt_vec3 normal = work->normals[work->result->sources[sample]];
    const float distance = (float)kt_distance(point, hit->point);
    if (facing(work, hit->triangle, normal) < -SQUARE_ON && distance < work->contacts[sample].distance) {
        work->contacts[sample] = (contact){hit->triangle, distance};
    }
}

// Where a ray leaves the material, past the faces that one shell buries in another.
static kt_hit find_exit(const gauging *work, kt_vec3 point, kt_vec3 inward) {
    kt_hit exit = kt_bvh_cast(&work->rays, point, inward, work->hair, work->reach);
    while (!work->one_shell && exit.triangle != KT_NONE &&
           is_material(work, kt_add_scaled(exit.point, inward, work->hair))) {
        exit = kt_bvh_cast(&work->rays, point, inward, exit.distance + work->hair, work->reach);
    }
    return exit;
}

// Shrinks a ball that touches the point until it is empty (Ma, Bae and Choi, 2012), and takes its other
// contact.
static kt_gauge gauge_by_ball(const gauging *work, uint32_t sample, kt_vec3 point, kt_vec3 inward,
                              double diameter, double first_shrink) {
    kt_gauge gauge = KT_NO_GAUGE;
    for (int step = 0; step < MOST_SHRINKS; step++) {
        const double reach = diameter / 2 * (1 - (step == 0 ? first_shrink : BALL_PRECISION));
        const kt_hit touch =
            kt_facets_nearest_within(work->facets, kt_add_scaled(point, inward, diameter / 2), reach);
        if (touch.triangle == KT_NONE || touch.distance > reach) {
            return gauge;
        }
        note_contact(work, sample, point, &touch);
        const kt_vec3 chord = kt_sub(touch.point, point);
        // A fold is as thin as nothing, but both its sides have the same smoothed or true normal.
        if (touch.triangle >= work->part->mesh.triangle_count ||
            ((work->dense || work->faceted->normals) && facing(work, touch.triangle, inward) < -SQUARE_ON) ||
            kt_dot(chord, inward) <= cos(KT_OPPOSITE_ANGLE / 2) * kt_length(chord)) {
            break;
        }
        diameter = kt_dot(chord, chord) / kt_dot(chord, inward);
        gauge = (kt_gauge){diameter, point, touch.point, touch.triangle, 0, KT_GAUGE_BALL};
    }
    return KT_NO_GAUGE;
}

// The sample takes a gauge that is under its own, and spans a true wall. False if it does not.
static bool offer(const gauging *work, uint32_t sample, kt_gauge gauge, bool on_edge) {
    // An edge's normal is only a guess at the neck's direction, so its true width is taken.
    if (on_edge && isfinite(gauge.thickness)) {
        gauge.thickness = kt_distance(gauge.from, gauge.to);
        gauge.method = KT_GAUGE_EDGE;
    }
    if (gauge.thickness >= work->result->gauges[sample].thickness) {
        return false;
    }
    const uint32_t source = work->result->sources[sample];
    gauge.uncertainty = (float)(work->hair + kt_faceted_deviation(work->faceted, source) +
                                kt_faceted_deviation(work->faceted, gauge.far_triangle));
    if (kt_gauge_is_fold(&gauge, work->part, source, work->result->spacing, work->dense) ||
        !is_wall(work, &gauge)) {
        return false;
    }
    work->result->gauges[sample] = gauge;
    return true;
}

static void take_gauge(const gauging *work, uint32_t sample, kt_vec3 point, kt_vec3 normal, bool on_edge) {
    const kt_vec3 inward = kt_scale(normal, -1);
    const kt_hit exit = find_exit(work, point, inward);
    const bool exits = exit.triangle != KT_NONE;
    if (!exits && isinf(work->reach)) {
        return;
    }
    const bool faces_back = exits && facing(work, exit.triangle, inward) > cos(KT_OPPOSITE_ANGLE);
    const double diameter = fmin(exits ? exit.distance : work->reach, work->result->gauges[sample].thickness);
    const kt_gauge ball =
        gauge_by_ball(work, sample, point, inward, diameter, faces_back ? BETTER_THAN_RAY : BALL_PRECISION);
    if (exits) {
        note_contact(work, sample, point, &exit);
    }
    if (!offer(work, sample, ball, on_edge) && faces_back) {
        offer(work, sample, (kt_gauge){exit.distance, point, exit.point, exit.triangle, 0, KT_GAUGE_RAY},
              on_edge);
    }
}

// Where a side of the sample lies on an inner edge of the part, gauges the normals that the edge fans
// through.
static void gauge_inner_edges(const gauging *work, uint32_t sample) {
    const kt_mesh *mesh = &work->part->mesh;
    const uint32_t source = work->result->sources[sample];
    const kt_vec3 normal = work->normals[source];
    for (uint32_t edge = 3 * source; edge < 3 * source + 3; edge++) {
        const uint32_t twin = work->part->twins[edge];
        const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, edge)];
        const kt_vec3 along =
            kt_scale(kt_unit(kt_sub(mesh->vertices[kt_half_edge_head(mesh, edge)], tail)), work->side);
        const kt_vec3 other = twin == KT_NONE ? normal : work->normals[twin / 3];
        const double turn = atan2(kt_dot(kt_cross(other, normal), along), kt_dot(normal, other));
        kt_vec3 sum = {0, 0, 0};
        int on_edge = 0;
        for (int k = 0; k < 3 && turn > 2 * FAN_STEP; k++) {
            const kt_vec3 corner = kt_triangle_corner(&work->result->map, sample, k);
            if (kt_length(kt_reject(kt_sub(corner, tail), along)) < work->hair) {
                sum = kt_add(sum, corner);
                on_edge++;
            }
        }
        const int steps = on_edge == 2 ? (int)ceil(turn / FAN_STEP) : 0;
        for (int step = 1; step < steps; step++) {
            const double angle = turn * step / steps;
            take_gauge(work, sample, kt_scale(sum, 0.5),
                       kt_add_scaled(kt_scale(normal, cos(angle)), kt_cross(normal, along), sin(angle)),
                       true);
        }
    }
}

// On a round wall, a ray that is askew by half a facet is a chord, and shorter than the diameter.
static void gauge_at(const gauging *work, uint32_t sample, kt_vec3 point) {
    const uint32_t source = work->result->sources[sample];
    if (kt_length(work->normals[source]) > 0) {
        take_gauge(work, sample, point,
                   work->faceted->normals
                       ? kt_scale(kt_faceted_normal(work->faceted, source, point), work->side)
                       : work->normals[source],
                   false);
    }
}

// A tapering wall is thinnest at a corner of its triangle.
static void gauge_corners(const gauging *work, uint32_t sample) {
    const kt_mesh *map = &work->result->map;
    const double share = fmin(1, INSET + LEAST_WIDTH * work->hair * kt_triangle_longest_side(map, sample) /
                                             kt_triangle_area(map, sample));
    for (int k = 0; k < 3; k++) {
        const kt_vec3 corner = kt_triangle_corner(map, sample, k);
        gauge_at(work, sample, kt_add_scaled(corner, kt_sub(kt_triangle_centre(map, sample), corner), share));
    }
}

// The shortest way from the sample to a triangle opposite is a neck if the ball that spans it is empty.
// Otherwise what is in the ball leads on along the far side; on the near side, it is another sample's turn.
static void gauge_neck(const gauging *work, uint32_t sample) {
    const kt_facet own = kt_facet_of(&work->result->map, sample);
    const kt_vec3 inward = kt_scale(work->normals[work->result->sources[sample]], -1);
    uint32_t far = work->contacts[sample].triangle;
    double limit = INFINITY;
    for (int step = 0; step < MOST_NECK_STEPS && far < work->part->mesh.triangle_count; step++) {
        const kt_facet other = kt_facet_of(&work->part->mesh, far);
        const kt_span span = kt_span_between(&own, &other, limit);
        const kt_vec3 across = kt_sub(span.to, span.from);
        if (isinf(span.distance) || kt_dot(across, inward) <= LEAST_WIDTH * work->hair) {
            return;
        }
        const kt_vec3 middle = kt_add_scaled(span.from, across, 0.5);
        const double reach = span.distance / 2 * (1 - BALL_PRECISION);
        const kt_hit touch = kt_facets_nearest_within(work->facets, middle, reach);
        if (touch.triangle == KT_NONE || touch.distance > reach) {
            const kt_gauge neck = {span.distance, span.from, span.to, far, 0, KT_GAUGE_NECK};
            if (neck.thickness < work->result->gauges[sample].thickness - work->hair &&
                facing(work, far, across) > 0) {
                offer(work, sample, neck, false);
            }
            return;
        }
        far = kt_dot(kt_sub(touch.point, middle), across) > 0 ? touch.triangle : KT_NONE;
        limit = span.distance;
    }
}

static void gauge_all(const gauging *work) {
    const kt_thickness *result = work->result;
    double least = work->reach;
#pragma omp parallel for schedule(dynamic, 256) reduction(min : least)
    for (uint32_t t = 0; t < result->map.triangle_count; t++) {
        result->gauges[t] = KT_NO_GAUGE;
        work->contacts[t] = (contact){KT_NONE, INFINITY};
        gauge_at(work, t, kt_triangle_centre(&result->map, t));
        if (!work->dense) {
            gauge_inner_edges(work, t);
        }
        least = fmin(least, result->gauges[t].thickness);
    }
    const double of_interest = isinf(work->reach) ? fmax(least, result->limit) : result->limit;
#pragma omp parallel for schedule(dynamic, 256)
    for (uint32_t t = 0; t < result->map.triangle_count; t++) {
        if (result->gauges[t].thickness < of_interest + result->spacing) {
            gauge_corners(work, t);
        }
        if (work->contacts[t].distance < of_interest + NECK_REACH * result->spacing) {
            gauge_neck(work, t);
        }
    }
}

static bool gauge_shape(kt_thickness *result, const kt_faceted *faceted, const kt_mesh_field *shape,
                        kt_gauging options, kt_error *error) {
    const double diagonal = kt_box_diagonal(shape->field.bounds);
    if (!kt_thickness_divide(result, &faceted->manifold.mesh,
                             fmax(options.least_spacing, diagonal / SAMPLES_ALONG_DIAGONAL))) {
        return KT_FAIL_MEMORY(error);
    }
    kt_arena arena = {0};
    gauging work = {.faceted = faceted,
                    .part = &faceted->manifold,
                    .facets = &shape->facets,
                    .side = options.gaps ? -1 : 1,
                    .hair = kt_mesh_field_hair(shape),
                    .reach = options.thin_only ? options.limit + NECK_REACH * result->spacing : INFINITY,
                    .one_shell = shape->field.tight_inside,
                    .result = result,
                    .contacts = KT_TAKE(&arena, contact, result->map.triangle_count)};
    bool ok = (find_normals(&work, &arena, diagonal) || KT_FAIL_MEMORY(error)) &&
              kt_bvh_build(&work.rays, &shape->facets.mesh, error);
    if (ok) {
        gauge_all(&work);
        ok = !faceted->field || kt_thickness_move_to_faces(result, faceted, work.side, work.hair) ||
             KT_FAIL_MEMORY(error);
    }
    kt_bvh_free(&work.rays);
    kt_arena_free(&arena);
    return ok;
}

bool kt_thickness_gauge(kt_thickness *result, const kt_faceted *faceted, kt_gauging options,
                        kt_error *error) {
    kt_arena arena = {0};
    const kt_transform in_place = kt_transform_identity();
    const kt_mesh_field *shape = kt_mesh_field_new(&arena, &faceted->manifold, &in_place, error);
    *result = (kt_thickness){.limit = options.limit, .holes = shape ? shape->holes : (kt_holes){0}};
    const bool ok = shape && gauge_shape(result, faceted, shape, options, error);
    kt_arena_free(&arena);
    if (!ok) {
        kt_thickness_free(result);
    }
    return ok;
}

bool kt_thickness_measure(kt_thickness *result, const kt_faceted *faceted, double limit, kt_error *error) {
    const bool ok = kt_thickness_gauge(result, faceted, (kt_gauging){.limit = limit}, error) &&
                    (kt_thickness_summarise(result) || KT_FAIL_MEMORY(error)) &&
                    (isfinite(result->least.thickness) ||
                     KT_FAIL(error, KT_ERROR_INPUT,
                             "no two of its faces lie opposite each other, so it has no wall to measure"));
    if (!ok) {
        kt_thickness_free(result);
    }
    return ok;
}

void kt_thickness_free(kt_thickness *result) {
    kt_mesh_free(&result->map);
    free(result->sources);
    free(result->gauges);
    KT_LIST_FREE(&result->places);
    *result = (kt_thickness){0};
}
