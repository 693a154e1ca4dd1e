#include "services/comparison/inspection/colour_map.h"

enum {
    CELLS = 25000,     // squares that would cover the nominal
    MOST_ROWS = 80000, // over all triangles; a CAD mesh is mostly slivers, and each row costs two more
};

// Steps: a triangle with no longer side is left whole.
static const double UNDIVIDED = 1.5;

static kt_colour blend(kt_colour from, kt_colour to, double share) {
    return kt_colour_mix(from, to, fmin(1, share));
}

kt_colour kt_deviation_colour(double distance, kt_limits limits) {
    static const kt_colour middle = {134, 214, 134};
    if (isnan(distance)) {
        return (kt_colour){176, 176, 180};
    }
    const double level = (2 * distance - limits.lower - limits.upper) / (limits.upper - limits.lower);
    if (distance > limits.upper) {
        return blend((kt_colour){245, 110, 20}, (kt_colour){170, 0, 20}, level - 1);
    }
    if (distance < limits.lower) {
        return blend((kt_colour){40, 120, 245}, (kt_colour){20, 20, 150}, -level - 1);
    }
    return blend(middle, level > 0 ? (kt_colour){250, 240, 120} : (kt_colour){140, 235, 240}, fabs(level));
}

kt_colour kt_point_colour(const kt_deviation *deviation, uint32_t point) {
    const kt_point_deviation *own = &deviation->points[point];
    return kt_point_counts(own) ? kt_deviation_colour(own->distance, deviation->limits[own->face])
                                : (kt_colour){205, 180, 225};
}

typedef struct {
    kt_colour_map *map;
    kt_map_origin origin;
    double step;
    bool failed;
} divider;

static uint32_t add_vertex(divider *d, kt_vec3 point) {
    d->failed |= !KT_PUSH(&d->map->vertices, point) || !KT_PUSH(&d->map->origins, d->origin);
    return (uint32_t)d->map->vertices.count - 1;
}

static void add_triangle(divider *d, uint32_t a, uint32_t b, uint32_t c) {
    d->failed |= !KT_PUSH(&d->map->triangles, (kt_triangle){{a, b, c}}) ||
                 !KT_PUSH(&d->map->triangle_faces, d->origin.face);
}

// In rows across the triangle from its apex, so that a sliver gets few.
static void divide_in_rows(divider *d, kt_vec3 apex, kt_vec3 left, kt_vec3 right) {
    const uint32_t rows =
        (uint32_t)fmax(1, ceil(fmax(kt_distance(apex, left), kt_distance(apex, right)) / d->step));
    uint32_t above = add_vertex(d, apex);
    uint32_t above_count = 0; // of its segments
    for (uint32_t row = 1; row <= rows && !d->failed; row++) {
        const kt_vec3 start = kt_add_scaled(apex, kt_sub(left, apex), (double)row / rows);
        const kt_vec3 across = kt_scale(kt_sub(right, left), (double)row / rows);
        const uint32_t count = (uint32_t)fmax(1, round(kt_length(across) / d->step));
        const uint32_t below = add_vertex(d, start);
        for (uint32_t i = 1; i <= count; i++) {
            add_vertex(d, kt_add_scaled(start, across, (double)i / count));
        }
        for (uint32_t i = 0, k = 0; i < count || k < above_count;) {
            if (k == above_count || (i < count && i * above_count <= k * count)) {
                add_triangle(d, above + k, below + i, below + i + 1);
                i++;
            } else {
                add_triangle(d, above + k, below + i, above + k + 1);
                k++;
            }
        }
        above = below;
        above_count = count;
    }
}

// Sets the corners, starting at the ends of the longest side, and returns its length.
static double by_longest_side(kt_vec3 corners[3], const kt_mesh *mesh, uint32_t t) {
    double longest = -1;
    for (int k = 0; k < 3; k++) {
        const double length =
            kt_distance(kt_triangle_corner(mesh, t, k), kt_triangle_corner(mesh, t, (k + 1) % 3));
        for (int i = 0; i < 3 && length > longest; i++) {
            corners[i] = kt_triangle_corner(mesh, t, (k + i) % 3);
        }
        longest = fmax(longest, length);
    }
    return longest;
}

// `copies` has, for each vertex of the nominal, its latest copy plus 1.
static void divide(divider *d, uint32_t *copies, const kt_mesh *mesh, uint32_t t) {
    kt_vec3 c[3];
    const double length = by_longest_side(c, mesh, t);
    if (length <= UNDIVIDED * d->step) {
        const uint32_t *corners = mesh->triangles[t].corners;
        for (int k = 0; k < 3 && !d->failed; k++) {
            const kt_map_origin *known =
                copies[corners[k]] ? &d->map->origins.items[copies[corners[k]] - 1] : NULL;
            if (!known || known->face != d->origin.face) {
                copies[corners[k]] = add_vertex(d, mesh->vertices[corners[k]]) + 1;
            }
        }
        add_triangle(d, copies[corners[0]] - 1, copies[corners[1]] - 1, copies[corners[2]] - 1);
        return;
    }
    const double along = kt_dot(kt_sub(c[2], c[0]), kt_sub(c[1], c[0])) / length;
    const kt_vec3 foot = kt_add_scaled(c[0], kt_sub(c[1], c[0]), along / length);
    if (along > d->step) {
        divide_in_rows(d, c[0], length - along > d->step ? foot : c[1], c[2]);
    }
    if (length - along > d->step || along <= d->step) {
        divide_in_rows(d, c[1], c[2], along > d->step ? foot : c[0]);
    }
}

bool kt_colour_map_make(kt_colour_map *map, const kt_deviation *deviation, kt_error *error) {
    const kt_nominal *nominal = deviation->nominal;
    const kt_mesh *mesh = &nominal->manifold->mesh;
    *map = (kt_colour_map){0};
    const double step = sqrt(nominal->measures.area / CELLS);
    double long_sides = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const double length = kt_triangle_longest_side(mesh, t);
        long_sides += length > UNDIVIDED * step ? length : 0;
    }
    uint32_t *copies = KT_NEW(uint32_t, mesh->vertex_count);
    divider d = {map, .step = fmax(step, long_sides / MOST_ROWS), .failed = !copies};
    for (uint32_t t = 0; copies && !d.failed && t < mesh->triangle_count; t++) {
        d.origin = (kt_map_origin){kt_unit(kt_triangle_cross(mesh, t)), nominal->labels[t]};
        if (kt_triangle_area(mesh, t) > 0) {
            divide(&d, copies, mesh, t);
        }
    }
    free(copies);
    map->distances = KT_NEW(double, map->vertices.count);
    map->colours = KT_NEW(kt_colour, map->vertices.count);
    if (d.failed || !map->distances || !map->colours) {
        return KT_FAIL_MEMORY(error);
    }
#pragma omp parallel for schedule(dynamic, 2048)
    for (size_t v = 0; v < map->vertices.count; v++) {
        map->distances[v] = kt_deviation_at(deviation, map->vertices.items[v], map->origins.items[v].normal,
                                            deviation->cloud->spacing);
        map->colours[v] =
            kt_deviation_colour(map->distances[v], deviation->limits[map->origins.items[v].face]);
    }
    return true;
}

void kt_colour_map_free(kt_colour_map *map) {
    KT_LIST_FREE(&map->vertices);
    KT_LIST_FREE(&map->triangles);
    KT_LIST_FREE(&map->triangle_faces);
    KT_LIST_FREE(&map->origins);
    free(map->distances);
    free(map->colours);
    *map = (kt_colour_map){0};
}
