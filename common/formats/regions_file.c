#include "common/formats/regions_file.h"

#include <string.h>

#include "common/formats/codecs.h"

enum {
    VERSION = 1
};

// The file is a header, the region records, then vertices, triangles, twins, labels and from_source.
typedef struct {
    char signature[8];
    uint32_t version, vertex_count, triangle_count, source_triangle_count, region_count, reserved;
    double noise, mean_edge;
} file_header;

// Not kt_region itself, which is free to change.
typedef struct {
    uint32_t kind, concave, triangle_count, reserved;
    kt_vec3 point, axis, centroid;
    double radius, major_radius, half_angle, area, rms_residual, max_residual;
} region_record;

_Static_assert(sizeof(file_header) == 48 && sizeof(region_record) == 136 && KT_SURFACE_FREEFORM == 5,
               "the layout is fixed");

static region_record record_of(const kt_region *region) {
    const kt_surface *s = &region->surface;
    return (region_record){s->kind,
                           s->concave,
                           region->triangle_count,
                           0,
                           s->point,
                           s->axis,
                           region->centroid,
                           s->radius,
                           s->major_radius,
                           s->half_angle,
                           region->area,
                           region->rms_residual,
                           region->max_residual};
}

static kt_region region_of(const region_record *r) {
    return (kt_region){.surface = {.kind = (kt_surface_kind)r->kind,
                                   .concave = r->concave != 0,
                                   .point = r->point,
                                   .axis = r->axis,
                                   .radius = r->radius,
                                   .major_radius = r->major_radius,
                                   .half_angle = r->half_angle},
                       .triangle_count = r->triangle_count,
                       .area = r->area,
                       .centroid = r->centroid,
                       .rms_residual = r->rms_residual,
                       .max_residual = r->max_residual};
}

static void write_array(FILE *stream, const void *items, size_t count, size_t size) {
    if (count > 0) {
        fwrite(items, size, count, stream);
    }
}

bool kt_regions_write(const char *path, const kt_manifold *manifold, const kt_regions *regions,
                      kt_error *error) {
    const kt_mesh *mesh = &manifold->mesh;
    file_header header = {.version = VERSION,
                          .vertex_count = mesh->vertex_count,
                          .triangle_count = mesh->triangle_count,
                          .source_triangle_count =
                              manifold->from_source ? manifold->source_triangle_count : mesh->triangle_count,
                          .region_count = regions->count,
                          .noise = regions->noise,
                          .mean_edge = regions->mean_edge};
    memcpy(header.signature, KT_REGIONS_SIGNATURE, sizeof header.signature);
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    fwrite(&header, sizeof header, 1, output.stream);
    for (uint32_t r = 0; r < regions->count; r++) {
        const region_record record = record_of(&regions->items[r]);
        fwrite(&record, sizeof record, 1, output.stream);
    }
    write_array(output.stream, mesh->vertices, mesh->vertex_count, sizeof(kt_vec3));
    write_array(output.stream, mesh->triangles, mesh->triangle_count, sizeof(kt_triangle));
    write_array(output.stream, manifold->twins, mesh->triangle_count, 3 * sizeof(uint32_t));
    write_array(output.stream, regions->labels, mesh->triangle_count, sizeof(uint32_t));
    if (manifold->from_source) {
        write_array(output.stream, manifold->from_source, header.source_triangle_count, sizeof(uint32_t));
    }
    for (uint32_t t = 0; !manifold->from_source && t < mesh->triangle_count; t++) {
        fwrite_unlocked(&t, sizeof t, 1, output.stream);
    }
    return kt_output_commit(&output, error);
}

static bool read_header(file_header *header, kt_bytes content, kt_error *error) {
    if (content.size < sizeof *header ||
        memcmp(content.data, KT_REGIONS_SIGNATURE, sizeof header->signature) != 0) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "byte 0: not the header of a regions file; segment the scan again");
    }
    memcpy(header, content.data, sizeof *header);
    if (header->version != VERSION) {
        return KT_FAIL(error, KT_ERROR_INPUT, "byte 8: the format's version is %u, not %d; upgrade Katachi",
                       header->version, VERSION);
    }
    const size_t size =
        sizeof *header + header->region_count * sizeof(region_record) +
        header->vertex_count * sizeof(kt_vec3) +
        (7 * (size_t)header->triangle_count + header->source_triangle_count) * sizeof(uint32_t);
    return (size == content.size && header->triangle_count <= KT_MAX_TRIANGLES) ||
           KT_FAIL(error, KT_ERROR_INPUT,
                   "byte 12: the counts need %zu bytes, but there are %zu; copy it again", size,
                   content.size);
}

static void *take_array(const kt_input *input, size_t *offset, size_t count, size_t size) {
    void *items = kt_allocate(count, size);
    if (items) {
        memcpy(items, input->bytes.data + *offset, count * size);
    }
    kt_input_evict(input, *offset, count * size);
    *offset += count * size;
    return items;
}

static bool fail_at(kt_error *error, const char *what, uint32_t number) {
    return KT_FAIL(error, KT_ERROR_INPUT, "%s %u: it is damaged; segment the scan again", what, number);
}

static bool record_is_sound(const region_record *r) {
    const double sum = kt_length(r->point) + kt_length(r->axis) + r->radius + r->major_radius + r->half_angle;
    return r->kind == KT_SURFACE_FREEFORM || (r->kind < KT_SURFACE_FREEFORM && isfinite(sum));
}

static bool check_arrays(const kt_manifold *manifold, const kt_regions *regions, kt_error *error) {
    const kt_mesh *mesh = &manifold->mesh;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (!kt_point_is_sound(mesh->vertices[v])) {
            return fail_at(error, "vertex", v);
        }
    }
    for (uint32_t h = 0; h < 3 * mesh->triangle_count; h++) {
        const uint32_t twin = manifold->twins[h];
        const bool joined = twin < 3 * mesh->triangle_count && twin / 3 != h / 3 &&
                            manifold->twins[twin] == h &&
                            kt_half_edge_head(mesh, twin) == kt_half_edge_tail(mesh, h);
        if (kt_half_edge_tail(mesh, h) >= mesh->vertex_count || (twin != KT_NONE && !joined) ||
            regions->labels[h / 3] >= regions->count) {
            return fail_at(error, "triangle", h / 3);
        }
    }
    for (uint32_t s = 0; s < manifold->source_triangle_count; s++) {
        if (manifold->from_source[s] != KT_NONE && manifold->from_source[s] >= mesh->triangle_count) {
            return fail_at(error, "source triangle", s);
        }
    }
    return true;
}

static bool read_content(kt_manifold *manifold, kt_regions *regions, const kt_input *input, kt_error *error) {
    file_header header;
    if (!read_header(&header, input->bytes, error)) {
        return false;
    }
    size_t offset = sizeof header + header.region_count * sizeof(region_record);
    kt_mesh *mesh = &manifold->mesh;
    *mesh = (kt_mesh){.vertex_count = header.vertex_count, .triangle_count = header.triangle_count};
    *regions = (kt_regions){.items = KT_NEW(kt_region, header.region_count),
                            .count = header.region_count,
                            .label_count = header.triangle_count,
                            .noise = header.noise,
                            .mean_edge = header.mean_edge};
    manifold->source_triangle_count = header.source_triangle_count;
    mesh->vertices = take_array(input, &offset, header.vertex_count, sizeof(kt_vec3));
    mesh->triangles = take_array(input, &offset, header.triangle_count, sizeof(kt_triangle));
    manifold->twins = take_array(input, &offset, header.triangle_count, 3 * sizeof(uint32_t));
    regions->labels = take_array(input, &offset, header.triangle_count, sizeof(uint32_t));
    manifold->from_source = take_array(input, &offset, header.source_triangle_count, sizeof(uint32_t));
    if (!regions->items || !mesh->vertices || !mesh->triangles || !manifold->twins || !regions->labels ||
        !manifold->from_source) {
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t r = 0; r < regions->count; r++) {
        region_record record;
        memcpy(&record, input->bytes.data + sizeof header + r * sizeof record, sizeof record);
        if (!record_is_sound(&record)) {
            return fail_at(error, "region", r);
        }
        regions->items[r] = region_of(&record);
    }
    return check_arrays(manifold, regions, error);
}

bool kt_regions_read(kt_manifold *manifold, kt_regions *regions, const char *path, const char *name,
                     kt_error *error) {
    *manifold = (kt_manifold){0};
    *regions = (kt_regions){0};
    kt_input input;
    const bool done = kt_input_open(&input, path, error) && read_content(manifold, regions, &input, error);
    kt_input_close(&input);
    if (!done) {
        kt_manifold_free(manifold);
        kt_regions_free(regions);
        kt_error_prefix(error, "%s", name ? name : path);
    }
    return done;
}

bool kt_regions_read_mesh(kt_builder *builder, const kt_input *input, kt_error *error) {
    kt_manifold manifold = {0};
    kt_regions regions = {0};
    const bool done = read_content(&manifold, &regions, input, error);
    if (done) {
        const kt_mesh mesh = manifold.mesh;
        *builder = (kt_builder){.vertices = {mesh.vertices, mesh.vertex_count, mesh.vertex_count},
                                .triangles = {mesh.triangles, mesh.triangle_count, mesh.triangle_count},
                                .unit = 1};
        manifold.mesh = (kt_mesh){0};
    }
    kt_manifold_free(&manifold);
    kt_regions_free(&regions);
    return done;
}
