#include "common/viewer/display.h"

#include <jansson.h>
#include <string.h>

#include "common/core/file.h"
#include "common/geometry/box.h"
#include "common/viewer/clusters.h"

#define HEADING "katachi " KT_KIND_DISPLAY " 1\n"
#define CREASE_COSINE 0.8 // 37 degrees: a chamfer's edge, but no facet of a bore

enum {
    FEW_TRIANGLES = 16000, // even a software renderer turns so many smoothly
    MOST_DOTS = 500000
};

static const kt_colour GREY = {196, 201, 208};

typedef struct {
    kt_triangle *triangles;
    uint32_t count;
} level;

// A vertex of the mesh, as the triangles of one label have it.
typedef struct {
    uint32_t label, next; // the vertex's copy for another label
    kt_colour colour;
} vertex_copy;

typedef struct {
    const kt_display *given;
    kt_arena arena;
    kt_box bounds;
    kt_vec3 origin;
    KT_LIST(kt_vec3) positions, edges;
    KT_LIST(vertex_copy) copies; // beside `positions`
    float *values;
    level levels[KT_CLUSTER_GRIDS + 1];
    int level_count;
} builder;

// `newest` has each vertex's latest copy, counted from 1.
static bool copy_corner(builder *self, uint32_t *newest, uint32_t *corner, uint32_t triangle) {
    const kt_display *given = self->given;
    const uint32_t vertex = *corner;
    const uint32_t label = given->labels ? given->labels[triangle] : 0;
    uint32_t copy = newest[vertex];
    while (copy && self->copies.items[copy - 1].label != label) {
        copy = self->copies.items[copy - 1].next;
    }
    if (!copy) {
        const kt_colour colour = given->colours.of_vertices    ? given->colours.of_vertices[vertex]
                                 : given->colours.of_triangles ? given->colours.of_triangles[triangle]
                                                               : GREY;
        if (!KT_PUSH(&self->positions, given->mesh.vertices[vertex]) ||
            !KT_PUSH(&self->copies, (vertex_copy){label, newest[vertex], colour})) {
            return false;
        }
        copy = newest[vertex] = (uint32_t)self->copies.count;
    }
    *corner = copy - 1;
    return true;
}

static bool add_finest_level(builder *self) {
    const kt_display *given = self->given;
    const kt_mesh *mesh = &given->mesh;
    const uint32_t most = given->most_triangles ? given->most_triangles : KT_MOST_DISPLAY_TRIANGLES;
    const bool thinned = mesh->triangle_count > most;
    uint32_t count = mesh->triangle_count;
    kt_clusters clusters;
    if (thinned && !kt_clusters_start(&clusters, &self->arena, mesh->vertices, mesh->vertex_count)) {
        return false;
    }
    for (int grid = 0; count > most && grid < KT_CLUSTER_GRIDS; grid++) {
        kt_clusters_choose(&clusters, grid);
        count = kt_clusters_count_left(&clusters, mesh->triangles, mesh->triangle_count);
    }
    level *finest = &self->levels[self->level_count++];
    finest->triangles = KT_TAKE(&self->arena, kt_triangle, count);
    self->values = KT_TAKE(&self->arena, float, given->values ? count : 0);
    uint32_t *newest = KT_TAKE(&self->arena, uint32_t, mesh->vertex_count);
    bool ok = !self->arena.failed;
    for (uint32_t t = 0; ok && t < mesh->triangle_count; t++) {
        kt_triangle triangle = mesh->triangles[t];
        if (thinned && !kt_clusters_move(&clusters, &triangle)) {
            continue;
        }
        for (int k = 0; ok && k < 3; k++) {
            ok = copy_corner(self, newest, &triangle.corners[k], t);
        }
        if (given->values) {
            self->values[finest->count] = given->values[t];
        }
        finest->triangles[finest->count++] = triangle;
    }
    return ok;
}

static bool add_coarse_levels(builder *self) {
    kt_clusters clusters;
    if (!kt_clusters_start(&clusters, &self->arena, self->positions.items, (uint32_t)self->positions.count)) {
        return false;
    }
    for (int grid = 0; grid < KT_CLUSTER_GRIDS && self->levels[self->level_count - 1].count > FEW_TRIANGLES;
         grid++) {
        const level finer = self->levels[self->level_count - 1];
        kt_clusters_choose(&clusters, grid);
        const uint32_t count = kt_clusters_count_left(&clusters, finer.triangles, finer.count);
        if (count == 0 || count > finer.count / 2) {
            continue;
        }
        level *coarser = &self->levels[self->level_count++];
        if (!(coarser->triangles = KT_TAKE(&self->arena, kt_triangle, count))) {
            return false;
        }
        for (uint32_t t = 0; t < finer.count; t++) {
            kt_triangle triangle = finer.triangles[t];
            if (kt_clusters_move(&clusters, &triangle)) {
                coarser->triangles[coarser->count++] = triangle;
            }
        }
    }
    return true;
}

static bool is_outline(const kt_display *given, uint32_t half_edge) {
    const uint32_t twin = given->outlined->twins[half_edge];
    if (twin == KT_NONE || twin < half_edge) {
        return twin == KT_NONE;
    }
    if (given->outline_labels && given->outline_labels[half_edge / 3] != given->outline_labels[twin / 3]) {
        return true;
    }
    if (!given->outline_creases) {
        return false;
    }
    const kt_vec3 own = kt_triangle_cross(&given->outlined->mesh, half_edge / 3);
    const kt_vec3 other = kt_triangle_cross(&given->outlined->mesh, twin / 3);
    return kt_dot(own, other) < CREASE_COSINE * kt_length(own) * kt_length(other);
}

static bool add_edges(builder *self) {
    const kt_mesh *mesh = self->given->outlined ? &self->given->outlined->mesh : NULL;
    for (uint32_t h = 0; mesh && h < 3 * mesh->triangle_count; h++) {
        if (is_outline(self->given, h) &&
            !(KT_PUSH(&self->edges, mesh->vertices[kt_half_edge_tail(mesh, h)]) &&
              KT_PUSH(&self->edges, mesh->vertices[kt_half_edge_head(mesh, h)]))) {
            return false;
        }
    }
    return true;
}

static uint32_t dot_stride(const kt_display *given) {
    return given->dot_count / MOST_DOTS + 1;
}

// Release with free(). NULL when memory runs out.
static char *header_of(const builder *self) {
    const kt_display *given = self->given;
    json_t *levels = json_array();
    json_t *names = json_array();
    json_t *scale = json_array();
    for (int i = 0; i < self->level_count; i++) {
        json_array_append_new(levels, json_integer(self->levels[i].count));
    }
    for (uint32_t i = 0; i < given->label_name_count; i++) {
        json_array_append_new(names, json_string(given->label_names[i]));
    }
    for (const kt_scale_stop *stop = given->scale; stop && stop < given->scale + given->scale_count; stop++) {
        json_array_append_new(scale, json_pack("{sf s[iii]}", "value", stop->value, "colour",
                                               stop->colour.red, stop->colour.green, stop->colour.blue));
    }
    json_t *header = json_pack("{s[fff] sI sI sI sb so so so sI}", "origin", self->origin.x, self->origin.y,
                               self->origin.z, "vertices", (json_int_t)self->positions.count, "edges",
                               (json_int_t)self->edges.count / 2, "dots",
                               (json_int_t)((given->dot_count + dot_stride(given) - 1) / dot_stride(given)),
                               "values", given->values != NULL, "levels", levels, "names", names, "scale",
                               scale, "source_triangles", (json_int_t)given->mesh.triangle_count);
    char *text = json_dumps(header, JSON_COMPACT);
    json_decref(header);
    return text;
}

static void write_points(FILE *stream, kt_vec3 origin, const kt_vec3 *points, size_t count, size_t stride) {
    for (size_t i = 0; i < count; i += stride) {
        const kt_vec3 point = kt_sub(points[i], origin);
        const float coordinates[] = {(float)point.x, (float)point.y, (float)point.z};
        fwrite_unlocked(coordinates, sizeof coordinates, 1, stream);
    }
}

// A point has no normal to light it by, so its place shows the shape: each axis tints one channel.
static kt_colour tint_of(const builder *self, kt_vec3 point) {
    const kt_vec3 size = kt_sub(self->bounds.high, self->bounds.low);
    const kt_vec3 from = kt_sub(point, self->bounds.low);
    return (kt_colour){(uint8_t)(40 + 80 * fmin(1, fmax(0, from.x / size.x))),
                       (uint8_t)(50 + 190 * fmin(1, fmax(0, from.z / size.z))),
                       (uint8_t)(130 + 100 * fmin(1, fmax(0, from.y / size.y)))};
}

static void write_file(FILE *stream, const builder *self, const char *header) {
    const kt_display *given = self->given;
    const int padding = 3 - (int)((strlen(HEADING) + strlen(header)) % 4);
    fprintf(stream, HEADING "%s%*s\n", header, padding, "");
    write_points(stream, self->origin, self->positions.items, self->positions.count, 1);
    write_points(stream, self->origin, self->edges.items, self->edges.count, 1);
    write_points(stream, self->origin, given->dots, given->dot_count, dot_stride(given));
    for (size_t i = 0; i < self->copies.count; i++) {
        fwrite_unlocked(&self->copies.items[i].label, sizeof(uint32_t), 1, stream);
    }
    fwrite(self->values, sizeof(float), given->values ? self->levels[0].count : 0, stream);
    for (int i = 0; i < self->level_count; i++) {
        fwrite(self->levels[i].triangles, sizeof(kt_triangle), self->levels[i].count, stream);
    }
    for (size_t i = 0; i < self->copies.count; i++) {
        fwrite_unlocked(&self->copies.items[i].colour, sizeof(kt_colour), 1, stream);
    }
    for (uint32_t i = 0; i < given->dot_count; i += dot_stride(given)) {
        const kt_colour colour = given->dot_colours ? given->dot_colours[i] : tint_of(self, given->dots[i]);
        fwrite_unlocked(&colour, sizeof colour, 1, stream);
    }
}

bool kt_display_write(const char *path, const kt_display *display, kt_error *error) {
    const kt_box bounds = display->mesh.triangle_count > 0
                              ? kt_box_of(display->mesh.vertices, display->mesh.vertex_count)
                              : kt_box_of(display->dots, display->dot_count);
    builder self = {.given = display, .bounds = bounds, .origin = kt_box_centre(bounds)};
    char *header =
        add_finest_level(&self) && add_coarse_levels(&self) && add_edges(&self) ? header_of(&self) : NULL;
    kt_output output = {0};
    bool ok = (header || KT_FAIL_MEMORY(error)) && kt_output_open(&output, path, error);
    if (ok) {
        write_file(output.stream, &self, header);
        ok = kt_output_commit(&output, error);
    }
    free(header);
    KT_LIST_FREE(&self.positions);
    KT_LIST_FREE(&self.edges);
    KT_LIST_FREE(&self.copies);
    kt_arena_free(&self.arena);
    return ok;
}
