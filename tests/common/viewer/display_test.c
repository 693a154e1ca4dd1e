#include "common/viewer/display.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <string.h>

#include "common/geometry/measures.h"
#include "tests/support/scan.h"
#include "tests/support/scratch.h"

TestSuite(display, .timeout = 60);

typedef struct {
    json_t *header;
    size_t vertex_count;
    const float *positions, *edges, *values;
    const uint32_t *labels;
    const kt_triangle *levels[12];
    const kt_colour *colours;
} contents;

static size_t count_of(const contents *file, const char *key) {
    return (size_t)json_integer_value(json_object_get(file->header, key));
}

// 0 beyond the last.
static size_t level_size(const contents *file, size_t level) {
    return (size_t)json_integer_value(json_array_get(json_object_get(file->header, "levels"), level));
}

// As docs/console.md lays it out.
static contents written(const kt_display *display) {
    kt_error error;
    size_t size = 0;
    cr_assert(kt_display_write(kt_scratch_path("part.display"), display, &error), "%s", error.message);
    const char *start = kt_scratch_read(kt_scratch_path("part.display"), &size);
    const char *json = strchr(start, '\n') + 1;
    const char *arrays = strchr(json, '\n') + 1;
    cr_assert(strncmp(start, "katachi display 1\n", (size_t)(json - start)) == 0 &&
              (arrays - start) % 4 == 0);
    contents file = {.header = json_loadb(json, (size_t)(arrays - json), 0, NULL),
                     .positions = (const float *)arrays};
    file.vertex_count = count_of(&file, "vertices");
    file.edges = file.positions + 3 * file.vertex_count;
    file.labels = (const uint32_t *)(file.edges + 6 * count_of(&file, "edges") + 3 * count_of(&file, "dots"));
    file.values = (const float *)(file.labels + file.vertex_count);
    const kt_triangle *next =
        (const kt_triangle *)(file.values + (display->values ? level_size(&file, 0) : 0));
    for (size_t level = 0; level_size(&file, level) > 0; next += level_size(&file, level++)) {
        file.levels[level] = next;
    }
    file.colours = (const kt_colour *)next;
    cr_assert_eq((const char *)(file.colours + file.vertex_count + count_of(&file, "dots")), start + size);
    return file;
}

static kt_vec3 point_at(const float *points, size_t number) {
    return (kt_vec3){points[3 * number], points[3 * number + 1], points[3 * number + 2]};
}

static double volume_of(const contents *file, size_t level) {
    double volume = 0;
    for (size_t t = 0; t < level_size(file, level); t++) {
        const uint32_t *corners = file->levels[level][t].corners;
        volume +=
            kt_dot(point_at(file->positions, corners[0]),
                   kt_cross(point_at(file->positions, corners[1]), point_at(file->positions, corners[2])));
    }
    return volume / 6;
}

Test(display, each_triangle_keeps_its_label_and_value_and_each_level_the_volume) {
    const kt_part part = kt_part_plate();
    kt_scan scan = kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 60000, .seed = 1});
    float *values = KT_NEW(float, scan.mesh.triangle_count);
    cr_assert(values);
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        values[t] = (float)scan.faces[t];
    }
    const double volume = kt_mesh_measure(&scan.mesh).volume;
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        scan.mesh.vertices[v].x += 1e8; // where single precision has steps of 8 mm
    }
    for (uint32_t most = 0; most <= 40000; most += 40000) {
        contents file = written(
            &(kt_display){.mesh = scan.mesh, .labels = scan.faces, .values = values, .most_triangles = most});
        cr_assert(most ? level_size(&file, 0) <= most : level_size(&file, 0) == scan.mesh.triangle_count);
        cr_assert_eq(count_of(&file, "source_triangles"), scan.mesh.triangle_count);
        size_t mislabelled = 0;
        for (size_t i = 0; i < 3 * level_size(&file, 0); i++) {
            const uint32_t label = file.labels[file.levels[0][i / 3].corners[i % 3]];
            mislabelled += label != (uint32_t)file.values[i / 3];
        }
        cr_assert_eq(mislabelled, 0);
        size_t level = 0;
        for (; level_size(&file, level) > 0; level++) {
            cr_assert_float_eq(volume_of(&file, level), volume, (level || most ? 0.02 : 1e-5) * volume);
            cr_assert(2 * level_size(&file, level + 1) <= level_size(&file, level));
        }
        cr_assert(level_size(&file, level - 1) <= 16000);
        json_decref(file.header);
    }
    free(values);
    kt_scan_free(&scan);
}

Test(display, a_box_is_outlined_by_its_twelve_edges) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){4, 5, 6});
    kt_scan box = kt_scan_tessellate(&part, 8);
    kt_manifold manifold;
    kt_regions regions;
    kt_scan_truth(&manifold, &regions, &box, &part);
    for (int by_labels = 0; by_labels < 2; by_labels++) {
        contents file = written(&(kt_display){.mesh = manifold.mesh,
                                              .outlined = &manifold,
                                              .outline_labels = by_labels ? regions.labels : NULL,
                                              .outline_creases = !by_labels});
        double length = 0;
        for (size_t i = 0; i < count_of(&file, "edges"); i++) {
            length += kt_distance(point_at(file.edges, 2 * i), point_at(file.edges, 2 * i + 1));
        }
        cr_assert_float_eq(length, 4 * (4 + 5 + 6), 1e-5);
        json_decref(file.header);
    }
    kt_regions_free(&regions);
    kt_manifold_free(&manifold);
    kt_scan_free(&box);
}
