// Splits a part's triangles into the samples that are gauged.
#include "services/field/thickness.h"

enum {
    MOST_SAMPLES = 4000000 // beyond the part's own triangles; the spacing widens to keep to it
};

typedef struct {
    KT_LIST(kt_vec3) vertices;
    KT_LIST(kt_triangle) triangles;
    KT_LIST(uint32_t) sources;
} division;

static bool add_sample(division *work, uint32_t a, uint32_t b, uint32_t c, uint32_t source) {
    return KT_PUSH(&work->triangles, (kt_triangle){{a, b, c}}) && KT_PUSH(&work->sources, source);
}

// Points at even steps from one vertex towards another; a single step is the other vertex itself.
static bool step_towards(division *work, uint32_t *vertex, uint32_t end, double steps_left) {
    const kt_vec3 from = work->vertices.items[*vertex];
    const kt_vec3 next = kt_add_scaled(from, kt_sub(work->vertices.items[end], from), 1 / steps_left);
    *vertex = steps_left > 1 ? (uint32_t)work->vertices.count : end;
    return steps_left <= 1 || KT_PUSH(&work->vertices, next);
}

// A needle is cut into rungs across its length; any other triangle is halved on its longest side.
static bool split(division *work, kt_triangle triangle, uint32_t source, double spacing) {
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

static double widened(double spacing, const kt_mesh *mesh) {
    double area = 0;
    double length = 0;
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

bool kt_thickness_divide(kt_thickness *result, const kt_mesh *mesh, double spacing) {
    result->spacing = widened(spacing, mesh);
    division work = {0};
    bool ok = KT_RESERVE(&work.vertices, (size_t)mesh->vertex_count + 1);
    for (uint32_t v = 0; ok && v < mesh->vertex_count; v++) {
        work.vertices.items[work.vertices.count++] = mesh->vertices[v];
    }
    for (uint32_t t = 0; ok && t < mesh->triangle_count; t++) {
        ok = split(&work, mesh->triangles[t], t, result->spacing);
    }
    result->map = (kt_mesh){work.vertices.items, work.triangles.items, (uint32_t)work.vertices.count,
                            (uint32_t)work.triangles.count};
    result->sources = work.sources.items;
    result->gauges = ok ? KT_NEW(kt_gauge, work.triangles.count) : NULL;
    return result->gauges;
}
