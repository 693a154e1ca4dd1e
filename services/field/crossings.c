#include "services/field/crossings.h"

#include "services/field/facets.h"
#include "services/field/field.h"

// In cells. A long edge is followed in steps, since the ball round all of it would hold much of the mesh.
#define STEP 6.0

typedef struct {
    kt_facets_search search;
    const kt_mesh *mesh;
    uint32_t ends[2];
    kt_crossings found; // `depth` starts as that of a touch
} edge_search;

static void try_triangle(kt_facets_search *search, uint32_t triangle) {
    edge_search *edge = (edge_search *)search;
    const kt_mesh *mesh = edge->mesh;
    const uint32_t *corners = mesh->triangles[triangle].corners;
    for (int k = 0; k < 3; k++) {
        if (corners[k] == edge->ends[0] || corners[k] == edge->ends[1]) {
            return;
        }
    }
    const kt_vec3 cross = kt_triangle_cross(mesh, triangle);
    const kt_vec3 from = mesh->vertices[edge->ends[0]];
    const kt_vec3 to = mesh->vertices[edge->ends[1]];
    const double heights[2] = {kt_dot(kt_sub(from, mesh->vertices[corners[0]]), cross),
                               kt_dot(kt_sub(to, mesh->vertices[corners[0]]), cross)};
    if (heights[0] * heights[1] >= 0) {
        return;
    }
    const double depth = fmin(fabs(heights[0]), fabs(heights[1])) / kt_length(cross);
    const kt_vec3 point = kt_add_scaled(from, kt_sub(to, from), heights[0] / (heights[0] - heights[1]));
    const kt_hit hit = kt_triangle_nearest(mesh, triangle, point);
    if (depth > edge->found.depth && hit.weights[0] > 0 && hit.weights[1] > 0 && hit.weights[2] > 0) {
        edge->found = (kt_crossings){1, depth, point};
    }
}

static kt_crossings follow_edge(const kt_facets *facets, uint32_t half_edge, double cell) {
    const kt_mesh *mesh = &facets->mesh;
    edge_search edge = {.search.visit = try_triangle,
                        .mesh = mesh,
                        .ends = {kt_half_edge_tail(mesh, half_edge), kt_half_edge_head(mesh, half_edge)},
                        .found.depth = KT_FIELD_TOUCH * cell};
    const kt_vec3 along = kt_sub(mesh->vertices[edge.ends[1]], mesh->vertices[edge.ends[0]]);
    // The edge's other half runs the other way.
    const int steps = edge.ends[0] < edge.ends[1] ? (int)ceil(kt_length(along) / (STEP * cell)) : 0;
    for (int step = 0; step < steps; step++) {
        edge.search.centre = kt_add_scaled(mesh->vertices[edge.ends[0]], along, (step + 0.5) / steps);
        edge.search.reach = kt_length(along) / (2 * steps);
        kt_facets_near(facets, &edge.search);
    }
    return edge.found;
}

bool kt_find_crossings(kt_crossings *found, const kt_mesh *mesh, double cell) {
    *found = (kt_crossings){0};
    kt_arena arena = {0};
    kt_facets facets;
    bool *crosses = KT_TAKE(&arena, bool, 3 * (size_t)mesh->triangle_count);
    const bool ready = crosses && kt_facets_build(&facets, &arena, mesh);
    const uint32_t count = ready ? 3 * mesh->triangle_count : 0;
#pragma omp parallel for schedule(dynamic, 1024)
    for (uint32_t edge = 0; edge < count; edge++) {
        crosses[edge] = follow_edge(&facets, edge, cell).count > 0;
    }
    for (uint32_t edge = 0; edge < count; edge++) {
        if (crosses[edge]) {
            const kt_crossings one = follow_edge(&facets, edge, cell);
            const kt_crossings *deeper = one.depth > found->depth ? &one : found;
            *found = (kt_crossings){found->count + 1, deeper->depth, deeper->point};
        }
    }
    kt_arena_free(&arena);
    return ready;
}
