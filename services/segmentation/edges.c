#include "services/segmentation/edges.h"

#include "services/segmentation/joins.h"

// Surfaces this near to touching, in deviations of the noise, or meeting at less than this angle, are
// tangent.
static const double TANGENT_GAP = 2;
static const double TANGENT_ANGLE = 0.5 * KT_DEGREE;
// Beside a freeform region there are only the triangles' normals, which are this rough.
static const double FACETED_TANGENT_ANGLE = 20 * KT_DEGREE;

// A border's vertex is within this many edges of the true edge, or the surfaces do not meet there.
static const double MOST_MOVE = 3;

enum {
    PLACING_STEPS = 4
};

typedef struct {
    const kt_manifold *manifold;
    const kt_regions *regions;
    uint8_t *traced; // a bit for each half-edge of a triangle
} tracer;

static uint32_t region_beyond(const tracer *t, uint32_t half_edge) {
    const uint32_t twin = t->manifold->twins[half_edge];
    return twin == KT_NONE ? KT_NONE : t->regions->labels[twin / 3];
}

// The half-edge before or after this one on its region's outline.
static uint32_t along_outline(const tracer *t, uint32_t half_edge, bool forwards) {
    const uint32_t region = t->regions->labels[half_edge / 3];
    for (;;) {
        half_edge = forwards ? kt_half_edge_next(half_edge) : kt_half_edge_previous(half_edge);
        if (region_beyond(t, half_edge) != region) {
            return half_edge;
        }
        half_edge = t->manifold->twins[half_edge];
    }
}

typedef struct {
    kt_vec3 point;
    bool tangent;
    double angle; // positive where convex
} edge_place;

static kt_vec3 normal_on(const kt_surface *surface, const kt_mesh *mesh, uint32_t triangle, kt_vec3 point) {
    return surface->kind == KT_SURFACE_FREEFORM ? kt_unit(kt_triangle_cross(mesh, triangle))
                                                : kt_surface_normal(surface, point);
}

static edge_place place_on_edge(const tracer *t, uint32_t half_edge, kt_vec3 vertex) {
    const kt_mesh *mesh = &t->manifold->mesh;
    const uint32_t triangles[2] = {half_edge / 3, t->manifold->twins[half_edge] / 3};
    const kt_surface *first = &t->regions->items[t->regions->labels[triangles[0]]].surface;
    const kt_surface *second = &t->regions->items[t->regions->labels[triangles[1]]].surface;
    const kt_vec3 along = kt_sub(mesh->vertices[kt_half_edge_head(mesh, half_edge)],
                                 mesh->vertices[kt_half_edge_tail(mesh, half_edge)]);
    const bool analytic = first->kind != KT_SURFACE_FREEFORM && second->kind != KT_SURFACE_FREEFORM;
    edge_place place = {.point = vertex};
    for (int step = 0; step < PLACING_STEPS && analytic; step++) {
        const kt_vec3 normal = kt_surface_normal(first, place.point);
        const double reach =
            fmin(t->regions->mean_edge, fmin(first->radius > 0 ? first->radius : INFINITY,
                                             second->radius > 0 ? second->radius : INFINITY));
        const kt_join join = kt_join_near(first, second, place.point, kt_cross(along, normal),
                                          TANGENT_GAP * t->regions->noise, reach / 4);
        place.tangent = join.tangent;
        place.point = kt_surface_project(first, kt_add_scaled(place.point, join.across, -join.past));
    }
    if (!(kt_distance(place.point, vertex) < MOST_MOVE * t->regions->mean_edge)) {
        place.point = vertex;
    }
    const kt_vec3 normals[2] = {normal_on(first, mesh, triangles[0], place.point),
                                normal_on(second, mesh, triangles[1], place.point)};
    place.angle = copysign(kt_angle(normals[0], normals[1]), kt_dot(kt_cross(normals[0], normals[1]), along));
    place.tangent = place.tangent || fabs(place.angle) < (analytic ? TANGENT_ANGLE : FACETED_TANGENT_ANGLE);
    return place;
}

// A ragged border, once straightened, doubles back on itself; a point that does so replaces the last.
static bool extend(kt_feature_edge *edge, kt_vec3 point, double spacing) {
    const size_t count = edge->points.count;
    kt_vec3 *points = edge->points.items;
    if (count >= 2) {
        const kt_vec3 step = kt_sub(point, points[count - 1]);
        if (kt_length(step) < spacing && kt_dot(step, kt_sub(points[count - 1], points[count - 2])) <= 0) {
            points[count - 1] = point;
            return true;
        }
    }
    return KT_PUSH(&edge->points, point);
}

static void measure_length(kt_feature_edge *edge) {
    const size_t count = edge->points.count;
    for (size_t i = edge->closed ? 0 : 1; i < count; i++) {
        edge->length += kt_distance(edge->points.items[i], edge->points.items[(i + count - 1) % count]);
    }
}

static bool trace(kt_feature_edge *edge, tracer *t, uint32_t from) {
    const kt_mesh *mesh = &t->manifold->mesh;
    const uint32_t beyond = region_beyond(t, from);
    *edge = (kt_feature_edge){.regions = {t->regions->labels[from / 3], beyond}};
    uint32_t first = from;
    while (!edge->closed && region_beyond(t, along_outline(t, first, false)) == beyond) {
        first = along_outline(t, first, false);
        edge->closed = first == from;
    }
    double total = 0;
    double tangent = 0;
    double convexity = 0;
    uint32_t half_edge = first;
    uint32_t last = KT_NONE;
    do {
        t->traced[half_edge / 3] |= (uint8_t)(1U << half_edge % 3);
        const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, half_edge)];
        const double length = kt_distance(tail, mesh->vertices[kt_half_edge_head(mesh, half_edge)]);
        const edge_place place = place_on_edge(t, half_edge, tail);
        total += length;
        tangent += place.tangent ? length : 0;
        convexity += place.angle * length;
        edge->angle += fabs(place.angle) * length;
        if (!extend(edge, place.point, t->regions->mean_edge)) {
            return false;
        }
        last = half_edge;
        half_edge = along_outline(t, half_edge, true);
    } while (half_edge != first && region_beyond(t, half_edge) == beyond);
    if (!edge->closed &&
        !extend(edge, place_on_edge(t, last, mesh->vertices[kt_half_edge_head(mesh, last)]).point,
                t->regions->mean_edge)) {
        return false;
    }
    edge->kind = 2 * tangent > total ? KT_EDGE_TANGENT : (convexity > 0 ? KT_EDGE_CONVEX : KT_EDGE_CONCAVE);
    edge->angle = total > 0 ? edge->angle / total : 0;
    measure_length(edge);
    return true;
}

bool kt_trace_edges(kt_segmentation *segmentation, const kt_manifold *manifold) {
    tracer t = {manifold, &segmentation->regions, KT_NEW(uint8_t, manifold->mesh.triangle_count)};
    bool enough = t.traced != NULL;
    for (uint32_t triangle = 0; triangle < manifold->mesh.triangle_count && enough; triangle++) {
        for (uint32_t k = 0; k < 3 && enough; k++) {
            const uint32_t beyond = region_beyond(&t, 3 * triangle + k);
            if (beyond != KT_NONE && beyond > t.regions->labels[triangle] && !(t.traced[triangle] >> k & 1)) {
                enough =
                    KT_PUSH(&segmentation->edges, (kt_feature_edge){0}) &&
                    trace(&segmentation->edges.items[segmentation->edges.count - 1], &t, 3 * triangle + k);
            }
        }
    }
    free(t.traced);
    return enough;
}
