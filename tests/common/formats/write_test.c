// What is written reads back the same, and no part of it passes for the whole.
#include <criterion/criterion.h>
#include <omp.h>
#include <string.h>

#include "common/core/memory.h"
#include "common/formats/labels.h"
#include "common/formats/mesh_read.h"
#include "common/formats/mesh_write.h"
#include "common/formats/regions_file.h"
#include "tests/support/scan.h"
#include "tests/support/scratch.h"

TestSuite(write, .timeout = 120);

static const char *const NAMES[] = {"a.stl", "a.PLY", "a.obj", "a.off", "a.3mf", "a.ktr"};

static const char *write_plate(const char *name, kt_mesh *written) {
    const kt_part part = kt_part_plate();
    kt_scan export = kt_scan_tessellate(&part, 3);
    kt_manifold manifold;
    kt_regions regions;
    kt_scan_truth(&manifold, &regions, &export, &part);
    const char *path = kt_scratch_path(name);
    const kt_format format = kt_format_of_name(name);
    kt_colour *colours = kt_regions_colours(&regions);
    kt_error error;
    const bool done =
        format == KT_FORMAT_REGIONS
            ? kt_regions_write(path, &manifold, &regions, &error)
            : kt_mesh_write(path, format, &manifold.mesh, &(kt_mesh_colours){colours, colours}, &error);
    *written = kt_mesh_clone(&manifold.mesh);
    free(colours);
    kt_manifold_free(&manifold);
    kt_regions_free(&regions);
    kt_scan_free(&export);
    cr_assert(done);
    return path;
}

static double largest_difference(const kt_mesh *a, const kt_mesh *b) {
    double largest =
        a->triangle_count == b->triangle_count && a->vertex_count == b->vertex_count ? 0 : INFINITY;
    for (uint32_t h = 0; largest < INFINITY && h < 3 * a->triangle_count; h++) {
        largest = fmax(
            largest, kt_distance(a->vertices[kt_half_edge_tail(a, h)], b->vertices[kt_half_edge_tail(b, h)]));
    }
    return largest;
}

Test(write, every_format_reads_back_by_content) {
    for (size_t i = 0; i < KT_COUNT_OF(NAMES); i++) {
        kt_mesh written;
        kt_mesh read;
        kt_mesh_report report;
        kt_error error;
        cr_assert(kt_mesh_read(&read, &report,
                               (kt_mesh_source){write_plate(NAMES[i], &written), .name = "b.dxf"}, &error));
        cr_assert_eq(report.format, kt_format_of_name(NAMES[i]));
        cr_assert(largest_difference(&written, &read) <= (report.format == KT_FORMAT_STL ? 1e-5 : 0));
        kt_mesh_free(&written);
        kt_mesh_free(&read);
    }
}

// OBJ has no count and no end, and a text file's last number may lose a digit unseen.
Test(write, a_truncation_is_refused_and_no_changed_byte_crashes) {
    for (size_t i = 0; i < KT_COUNT_OF(NAMES); i++) {
        kt_mesh mesh;
        size_t size = 0;
        char *content = kt_scratch_read(write_plate(NAMES[i], &mesh), &size);
        kt_mesh_free(&mesh);
        const kt_format format = kt_format_of_name(NAMES[i]);
        for (size_t cut = 0; cut < size; cut += cut < 300 || cut + 100 > size ? 1 : 7) {
            kt_error error = {0};
            const bool read = kt_mesh_read(
                &mesh, NULL, (kt_mesh_source){.path = kt_scratch_bytes(NAMES[i], content, cut)}, &error);
            const bool unknowable = format == KT_FORMAT_OBJ || (format == KT_FORMAT_OFF && cut + 2 >= size);
            cr_assert(read ? unknowable : error.code == KT_ERROR_INPUT, "%s cut at %zu", NAMES[i], cut);
            kt_mesh_free(&mesh);
            kt_manifold manifold;
            content[cut] ^= 0x55;
            cr_assert(kt_manifold_read(&manifold, NULL,
                                       (kt_mesh_source){.path = kt_scratch_bytes(NAMES[i], content, size)},
                                       &error) ||
                      error.code == KT_ERROR_INPUT);
            content[cut] ^= 0x55;
            kt_manifold_free(&manifold);
        }
    }
}

Test(write, a_large_stl_reads_the_same_at_any_thread_count) {
    const kt_part part = kt_part_spindle();
    kt_scan export = kt_scan_tessellate(&part, 500);
    const char *path = kt_scratch_path("large.stl");
    kt_error error;
    kt_mesh read[2];
    cr_assert(kt_mesh_write(path, KT_FORMAT_STL, &export.mesh, NULL, &error));
    for (int i = 0; i < 2; i++) {
        omp_set_num_threads(1 + i);
        cr_assert(kt_mesh_read(&read[i], NULL, (kt_mesh_source){.path = path}, &error));
    }
    cr_assert(read[0].triangle_count > 270000 && read[0].vertex_count == read[0].triangle_count / 2 + 2);
    cr_assert(memcmp(read[0].triangles, read[1].triangles, read[0].triangle_count * sizeof(kt_triangle)) ==
              0);
    kt_mesh_free(&read[0]);
    kt_mesh_free(&read[1]);
    kt_scan_free(&export);
}

Test(write, labels_follow_the_source_and_mark_what_was_dropped) {
    const kt_manifold manifold = {.from_source = (uint32_t[]){2, KT_NONE, 0, 1}, .source_triangle_count = 4};
    kt_error error;
    cr_assert(kt_labels_write(kt_scratch_path("labels"), &manifold, (uint32_t[]){0, KT_NONE, 1207}, &error));
    cr_assert_str_eq(kt_scratch_read(kt_scratch_path("labels"), NULL), "1207\n-1\n0\n-1\n");
}

// Laid out as docs/formats.md says, so that a change to the writer cannot hide a change to the format.
Test(write, version_1_of_the_regions_file_still_opens) {
    struct {
        char signature[8];
        uint32_t counts[6];
        double sizes[2];
        uint32_t kind[4];
        double surface[15], vertices[9];
        uint32_t indices[8];
    } file = {"\x89KTREG\r\n",
              {1, 3, 1, 1, 1, 0},
              {0.01, 2},
              {4, 1, 1, 0},
              {1, 2, 3, 0, 0, 1, 0, 0, 0, 5, 40, 0, 0.5, 0, 0},
              {0, 0, 0, 1, 0, 0, 0, 1, 0},
              {0, 1, 2, KT_NONE, KT_NONE, KT_NONE, 0, 0}};
    kt_manifold manifold;
    kt_regions regions;
    kt_error error;
    cr_assert(
        kt_regions_read(&manifold, &regions, kt_scratch_bytes("a.ktr", &file, sizeof file), NULL, &error));
    const kt_surface torus = regions.items[0].surface;
    cr_assert(torus.kind == KT_SURFACE_TORUS && torus.concave && torus.point.z == 3 && torus.radius == 5);
    cr_assert(torus.major_radius == 40 && regions.noise == 0.01 &&
              kt_triangle_area(&manifold.mesh, 0) == 0.5);
    kt_manifold_free(&manifold);
    kt_regions_free(&regions);
    file.counts[0] = 2;
    cr_assert(
        !kt_regions_read(&manifold, &regions, kt_scratch_bytes("a.ktr", &file, sizeof file), NULL, &error));
    cr_assert(strstr(error.message, "version is 2"));
}
