#include "common/formats/builder.h"

#include <inttypes.h>
#include <string.h>

#include "common/geometry/polygon.h"

bool kt_point_check(kt_vec3 point, kt_error *error) {
    return kt_point_is_sound(point) ||
           KT_FAIL(error, KT_ERROR_INPUT,
                   "the point (%g, %g, %g) is not a place on a part; export the file again", point.x, point.y,
                   point.z);
}

static bool check_count(uint64_t count, const char *what, kt_error *error) {
    return count <= KT_MAX_TRIANGLES ||
           KT_FAIL(error, KT_ERROR_INPUT, "%" PRIu64 " %s are more than the limit of %u; decimate the mesh",
                   count, what, KT_MAX_TRIANGLES);
}

bool kt_builder_reserve(kt_builder *builder, uint64_t vertex_count, uint64_t triangle_count,
                        kt_error *error) {
    if (!check_count(vertex_count, "vertices", error) || !check_count(triangle_count, "triangles", error)) {
        return false;
    }
    // A first allocation comes from KT_NEW for the sake of its large pages.
    if (vertex_count > 0 && !builder->vertices.items) {
        builder->vertices.items = KT_NEW(kt_vec3, vertex_count);
        builder->vertices.capacity = builder->vertices.items ? vertex_count : 0;
    }
    if (triangle_count > 0 && !builder->triangles.items) {
        builder->triangles.items = KT_NEW(kt_triangle, triangle_count);
        builder->triangles.capacity = builder->triangles.items ? triangle_count : 0;
    }
    return (KT_RESERVE(&builder->vertices, vertex_count) &&
            KT_RESERVE(&builder->triangles, triangle_count)) ||
           KT_FAIL_MEMORY(error);
}

static bool is_miss(kt_vec3 point) {
    return isnan(point.x) || isnan(point.y) || isnan(point.z);
}

bool kt_builder_add_vertex(kt_builder *builder, kt_vec3 point, kt_error *error) {
    return ((is_miss(point) && !builder->refuses_misses) || kt_point_check(point, error)) &&
           check_count(builder->vertices.count + 1, "vertices", error) &&
           (KT_PUSH(&builder->vertices, point) || KT_FAIL_MEMORY(error));
}

bool kt_builder_add_corner(kt_builder *builder, uint32_t vertex, kt_error *error) {
    const kt_triangle blade = {{builder->first_corner, builder->last_corner, vertex}};
    builder->first_corner = builder->corner_count == 0 ? vertex : builder->first_corner;
    builder->last_corner = vertex;
    return ++builder->corner_count < 3 || (check_count(builder->triangles.count + 1, "triangles", error) &&
                                           (KT_PUSH(&builder->triangles, blade) || KT_FAIL_MEMORY(error)));
}

bool kt_builder_end_face(kt_builder *builder, kt_error *error) {
    const uint32_t count = builder->corner_count;
    builder->corner_count = 0;
    return count <= 3 ||
           KT_PUSH(&builder->polygons,
                   (kt_builder_polygon){(uint32_t)builder->triangles.count + 2 - count, count}) ||
           KT_FAIL_MEMORY(error);
}

static bool drop_misses(kt_builder *builder, kt_error *error) {
    uint32_t *numbers = KT_NEW(uint32_t, builder->vertices.count);
    if (!numbers) {
        return KT_FAIL_MEMORY(error);
    }
    uint32_t kept = 0;
    for (size_t v = 0; v < builder->vertices.count; v++) {
        builder->vertices.items[kept] = builder->vertices.items[v];
        numbers[v] = is_miss(builder->vertices.items[v]) ? KT_NONE : kept++;
    }
    builder->miss_count = (uint32_t)builder->vertices.count - kept;
    builder->vertices.count = kept;
    bool sound = true;
    for (size_t i = 0; sound && i < 3 * builder->triangles.count; i++) {
        uint32_t *corner = &builder->triangles.items[i / 3].corners[i % 3];
        sound =
            numbers[*corner] != KT_NONE ||
            KT_FAIL(
                error, KT_ERROR_INPUT,
                "vertex %u (counting from 1): a face uses it, but it is not a number; export the file again",
                *corner + 1);
        *corner = numbers[*corner];
    }
    free(numbers);
    return sound;
}

static bool check_vertices(kt_builder *builder, kt_error *error) {
    for (size_t t = 0; t < builder->triangles.count; t++) {
        for (int k = 0; k < 3; k++) {
            const uint32_t corner = builder->triangles.items[t].corners[k];
            if (corner >= builder->vertices.count) {
                return KT_FAIL(error, KT_ERROR_INPUT,
                               "triangle %zu: it uses vertex %u (counting from 1), but there are only %zu; "
                               "export the file again",
                               t + 1, corner + 1, builder->vertices.count);
            }
        }
    }
    for (size_t v = 0; v < builder->vertices.count; v++) {
        if (is_miss(builder->vertices.items[v])) {
            return drop_misses(builder, error);
        }
    }
    return true;
}

static bool triangulate_polygons(kt_builder *builder, kt_error *error) {
    KT_LIST(uint32_t) corners = {0};
    bool done = true;
    for (size_t p = 0; done && p < builder->polygons.count; p++) {
        const kt_builder_polygon polygon = builder->polygons.items[p];
        kt_triangle *fan = builder->triangles.items + polygon.first_triangle;
        done = (KT_RESERVE(&corners, polygon.corner_count) && corners.items) || KT_FAIL_MEMORY(error);
        for (uint32_t i = 0; done && i < polygon.corner_count; i++) {
            corners.items[i] = i < 2 ? fan[0].corners[i] : fan[i - 2].corners[2];
        }
        if (done && !kt_polygon_triangulate(fan, builder->vertices.items, corners.items, polygon.corner_count,
                                            error)) {
            kt_error_prefix(error, "the face at triangle %u", polygon.first_triangle + 1);
            done = false;
        }
    }
    KT_LIST_FREE(&corners);
    return done;
}

bool kt_builder_finish(kt_mesh *mesh, kt_builder *builder, kt_error *error) {
    if (!check_vertices(builder, error) || !triangulate_polygons(builder, error)) {
        return false;
    }
    *mesh = (kt_mesh){builder->vertices.items, builder->triangles.items, (uint32_t)builder->vertices.count,
                      (uint32_t)builder->triangles.count};
    builder->vertices.items = NULL;
    builder->triangles.items = NULL;
    return true;
}

void kt_builder_free(kt_builder *builder) {
    KT_LIST_FREE(&builder->vertices);
    KT_LIST_FREE(&builder->triangles);
    KT_LIST_FREE(&builder->polygons);
}
