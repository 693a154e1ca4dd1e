#include "common/formats/mesh_read.h"

#include <string.h>

#include "common/formats/codecs.h"

static bool read_text(kt_builder *builder, kt_format format, kt_bytes content, kt_error *error) {
    kt_text text;
    bool done = kt_text_open(&text, content, error);
    if (done) {
        done = format == KT_FORMAT_OBJ   ? kt_obj_read(builder, &text, error)
               : format == KT_FORMAT_OFF ? kt_off_read(builder, &text, error)
                                         : kt_points_read(builder, &text, error);
    }
    kt_text_close(&text);
    return done;
}

static bool read_content(kt_builder *builder, kt_format format, const kt_input *input, kt_error *error) {
    if (input->bytes.size == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the file is empty; copy or export it again");
    }
    switch (format) {
    case KT_FORMAT_STL:
        return kt_stl_read(builder, input, error);
    case KT_FORMAT_PLY:
        return kt_ply_read(builder, input, error);
    case KT_FORMAT_3MF:
        return kt_3mf_read(builder, input, error);
    case KT_FORMAT_REGIONS:
        return kt_regions_read_mesh(builder, input, error);
    case KT_FORMAT_OBJ:
    case KT_FORMAT_OFF:
    case KT_FORMAT_POINTS:
        return read_text(builder, format, input->bytes, error);
    case KT_FORMAT_UNKNOWN:
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "its content is in no known format; export it as STL, PLY, OBJ, OFF, 3MF or XYZ");
    default:
        return KT_FAIL(error, KT_ERROR_INPUT, "it is %s, not a mesh; export it as STL, PLY, OBJ, OFF or 3MF",
                       kt_format_name(format));
    }
}

static const char *name_of(kt_mesh_source source) {
    return source.name ? source.name : source.path;
}

static bool read_file(kt_mesh *mesh, kt_mesh_report *report, kt_mesh_source source, bool refuses_misses,
                      kt_error *error) {
    const char *name = name_of(source);
    *mesh = (kt_mesh){0};
    kt_builder builder = {.refuses_misses = refuses_misses};
    kt_input input;
    bool done = kt_input_open(&input, source.path, error);
    if (done) {
        const kt_format found = kt_format_of_content(input.bytes, name);
        done = read_content(&builder, found, &input, error) && kt_builder_finish(mesh, &builder, error);
        if (report) {
            *report = (kt_mesh_report){found, builder.miss_count};
        }
    }
    kt_input_close(&input);
    kt_builder_free(&builder);
    if (done && mesh->vertex_count == 0) {
        kt_mesh_free(mesh);
        done = KT_FAIL(error, KT_ERROR_INPUT, "it holds no triangles and no points; export it again");
    }
    if (!done) {
        kt_error_prefix(error, "%s", name);
        return false;
    }
    const double unit = builder.unit > 0 ? builder.unit : source.unit > 0 ? source.unit : 1;
    for (uint32_t v = 0; unit != 1 && v < mesh->vertex_count; v++) {
        mesh->vertices[v] = kt_scale(mesh->vertices[v], unit);
    }
    return true;
}

bool kt_mesh_read(kt_mesh *mesh, kt_mesh_report *report, kt_mesh_source source, kt_error *error) {
    return read_file(mesh, report, source, false, error);
}

bool kt_mesh_read_every_point(kt_mesh *mesh, kt_mesh_source source, kt_error *error) {
    return read_file(mesh, NULL, source, true, error);
}

static bool has_area(const kt_mesh *mesh) {
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (kt_triangle_area(mesh, t) > 0) {
            return true;
        }
    }
    return false;
}

bool kt_manifold_or_points_read(kt_manifold *manifold, kt_mesh_report *report, kt_repair_report *repair,
                                kt_mesh_source source, kt_error *error) {
    kt_mesh mesh;
    *manifold = (kt_manifold){0};
    if (!kt_mesh_read(&mesh, report, source, error)) {
        return false;
    }
    if (mesh.triangle_count == 0) {
        manifold->mesh = mesh;
        return true;
    }
    const bool done = has_area(&mesh) ? kt_repair(manifold, repair, &mesh, error)
                                      : KT_FAIL(error, KT_ERROR_INPUT,
                                                "none of its triangles has an area; export it again");
    kt_mesh_free(&mesh);
    if (!done) {
        kt_error_prefix(error, "%s", name_of(source));
    }
    return done;
}

bool kt_manifold_read(kt_manifold *manifold, kt_repair_report *report, kt_mesh_source source,
                      kt_error *error) {
    if (!kt_manifold_or_points_read(manifold, NULL, report, source, error)) {
        return false;
    }
    if (manifold->mesh.triangle_count == 0) {
        kt_error_set(error, KT_ERROR_INPUT, "%s: it holds %u points but no triangles; export it as a mesh",
                     name_of(source), manifold->mesh.vertex_count);
        kt_manifold_free(manifold);
        return false;
    }
    return true;
}
