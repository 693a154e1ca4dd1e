// The colour map, as a picture, as a display file, and as the data that report.js describes.
#include "common/render/render.h"
#include "common/viewer/display.h"
#include "services/comparison/report/html.h"
#include "services/comparison/report/report.h"

enum {
    MOST_DOTS = 30000
};

typedef struct {
    int16_t x, y, z;
} packed_point;

typedef struct {
    kt_vec3 centre;
    double reach;
} frame;

typedef struct {
    packed_point *items;
    size_t count;
} packed_points;

// Out of the frame it is left out, and the result is false.
static bool pack(packed_points *points, frame in, kt_vec3 point) {
    const kt_vec3 share = kt_scale(kt_sub(point, in.centre), INT16_MAX / in.reach);
    if (fmax(fabs(share.x), fmax(fabs(share.y), fabs(share.z))) > INT16_MAX) {
        return false;
    }
    points->items[points->count++] = (packed_point){(int16_t)share.x, (int16_t)share.y, (int16_t)share.z};
    return true;
}

static void write_array(FILE *stream, const char *name, const void *items, size_t count, size_t size) {
    fprintf(stream, ",\n\"%s\":\"", name);
    kt_html_base64(stream, items, count * size);
    fputc('"', stream);
}

static void write_edges(FILE *stream, packed_points points, frame in, const kt_nominal *nominal) {
    const kt_mesh *mesh = &nominal->manifold->mesh;
    for (uint32_t h = 0; h < 3 * mesh->triangle_count; h++) {
        const uint32_t twin = nominal->manifold->twins[h];
        if (twin == KT_NONE || nominal->labels[h / 3] < nominal->labels[twin / 3]) {
            pack(&points, in, mesh->vertices[kt_half_edge_tail(mesh, h)]);
            pack(&points, in, mesh->vertices[kt_half_edge_head(mesh, h)]);
        }
    }
    write_array(stream, "edges", points.items, points.count, sizeof(packed_point));
}

// What is out of tolerance but lies on no face, as the cover of a missing hole does, has no place on the map.
static bool is_dot(const kt_point_deviation *point) {
    return point->state == KT_POINT_FIXTURE || (point->state == KT_POINT_OUT && !point->on_face);
}

static void write_dots(FILE *stream, packed_points points, kt_colour *colours, frame in,
                       const kt_deviation *deviation) {
    uint32_t count = 0;
    for (uint32_t p = 0; p < deviation->cloud->count; p++) {
        count += is_dot(&deviation->points[p]);
    }
    for (uint32_t p = 0, met = 0; p < deviation->cloud->count; p++) {
        if (is_dot(&deviation->points[p]) && met++ % (count / MOST_DOTS + 1) == 0 &&
            pack(&points, in, kt_deviation_place(deviation, p))) {
            colours[points.count - 1] = kt_point_colour(deviation, p);
        }
    }
    write_array(stream, "dots", points.items, points.count, sizeof(packed_point));
    write_array(stream, "dotColours", colours, points.count, sizeof(kt_colour));
}

bool kt_report_model(FILE *stream, const kt_deviation *deviation, const kt_colour_map *map, kt_error *error) {
    const kt_nominal *nominal = deviation->nominal;
    const size_t count = map->vertices.count;
    const frame in = {kt_box_centre(nominal->measures.bounds), 0.55 * nominal->size};
    kt_arena arena = {0};
    const packed_points room = {
        KT_TAKE(&arena, packed_point, count + MOST_DOTS + 6 * (size_t)nominal->manifold->mesh.triangle_count),
        0};
    uint32_t *faces = KT_TAKE(&arena, uint32_t, count);
    float *distances = KT_TAKE(&arena, float, count);
    kt_colour *dot_colours = KT_TAKE(&arena, kt_colour, MOST_DOTS);
    const bool ready = !arena.failed;
    if (ready) {
        packed_points positions = room;
        for (size_t v = 0; v < count; v++) {
            pack(&positions, in, map->vertices.items[v]);
            faces[v] = map->origins.items[v].face;
            distances[v] = (float)map->distances[v];
        }
        fputs("<script type=\"application/json\" id=\"model\">{\"names\":[", stream);
        for (uint32_t f = 0; f < nominal->face_count; f++) {
            fprintf(stream, "%s\"%s\"", f ? "," : "", nominal->faces[f].name);
        }
        fputc(']', stream);
        write_array(stream, "positions", positions.items, count, sizeof(packed_point));
        write_array(stream, "colours", map->colours, count, sizeof(kt_colour));
        write_array(stream, "faces", faces, count, sizeof *faces);
        write_array(stream, "distances", distances, count, sizeof *distances);
        write_array(stream, "triangles", map->triangles.items, map->triangles.count, sizeof(kt_triangle));
        write_edges(stream, room, in, nominal);
        write_dots(stream, room, dot_colours, in, deviation);
        fputs("}</script>\n", stream);
    }
    kt_arena_free(&arena);
    return ready || KT_FAIL_MEMORY(error);
}

// Of its corners, the one that deviates most; NAN if none was seen.
static float triangle_distance(const kt_colour_map *map, kt_triangle triangle) {
    double most = NAN;
    for (int k = 0; k < 3; k++) {
        const double own = map->distances[triangle.corners[k]];
        most = isnan(most) || fabs(own) > fabs(most) ? own : most;
    }
    return (float)most;
}

bool kt_report_display(const char *path, const kt_deviation *deviation, const kt_colour_map *map,
                       kt_limits limits, kt_error *error) {
    const kt_nominal *nominal = deviation->nominal;
    kt_arena arena = {0};
    float *values = KT_TAKE(&arena, float, map->triangles.count);
    const char **names = KT_TAKE(&arena, const char *, nominal->face_count);
    kt_vec3 *dots = KT_TAKE(&arena, kt_vec3, deviation->cloud->count);
    kt_colour *dot_colours = KT_TAKE(&arena, kt_colour, deviation->cloud->count);
    if (arena.failed) {
        kt_arena_free(&arena);
        return KT_FAIL_MEMORY(error);
    }
    // The colour jumps at each limit, so each has a stop on either side.
    const double half = (limits.upper - limits.lower) / 2;
    kt_scale_stop scale[] = {{.value = limits.lower - half}, {.value = nextafter(limits.lower, -INFINITY)},
                             {.value = limits.lower},        {.value = limits.lower + half},
                             {.value = limits.upper},        {.value = nextafter(limits.upper, INFINITY)},
                             {.value = limits.upper + half}};
    for (size_t i = 0; i < KT_COUNT_OF(scale); i++) {
        scale[i].colour = kt_deviation_colour(scale[i].value, limits);
    }
    kt_display display = {.mesh = kt_colour_map_mesh(map),
                          .colours.of_vertices = map->colours,
                          .labels = map->triangle_faces.items,
                          .values = values,
                          .label_names = names,
                          .label_name_count = nominal->face_count,
                          .scale = scale,
                          .scale_count = KT_COUNT_OF(scale),
                          .outlined = nominal->manifold,
                          .outline_labels = nominal->labels,
                          .dots = dots,
                          .dot_colours = dot_colours};
    for (size_t t = 0; t < map->triangles.count; t++) {
        values[t] = triangle_distance(map, map->triangles.items[t]);
    }
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        names[f] = nominal->faces[f].name;
    }
    for (uint32_t p = 0; p < deviation->cloud->count; p++) {
        if (is_dot(&deviation->points[p])) {
            dots[display.dot_count] = kt_deviation_place(deviation, p);
            dot_colours[display.dot_count++] = kt_point_colour(deviation, p);
        }
    }
    const bool done = kt_display_write(path, &display, error);
    kt_arena_free(&arena);
    return done;
}

bool kt_report_picture(FILE *stream, const kt_colour_map *map, kt_error *error) {
    const kt_mesh mesh = kt_colour_map_mesh(map);
    const kt_scene scene = {&mesh, {.of_vertices = map->colours}, map->triangle_faces.items};
    return kt_render_png_to(stream, &scene, &(kt_sheet){.width = 600, .height = 420}, error);
}
