#include "common/formats/mesh_write.h"

#include <strings.h>

#include "common/formats/codecs.h"

static bool write_content(FILE *stream, const char *path, kt_format format, const kt_mesh *mesh,
                          kt_mesh_colours colours, kt_error *error) {
    switch (format) {
    case KT_FORMAT_STL:
        kt_stl_write(stream, mesh);
        return true;
    case KT_FORMAT_PLY:
        kt_ply_write(stream, mesh, colours);
        return true;
    case KT_FORMAT_OBJ:
        kt_obj_write(stream, mesh);
        return true;
    case KT_FORMAT_OFF:
        kt_off_write(stream, mesh);
        return true;
    case KT_FORMAT_POINTS:
        kt_points_write(stream, mesh, strcasecmp(kt_path_extension(path), "csv") == 0 ? ',' : ' ');
        return true;
    case KT_FORMAT_3MF:
        return kt_3mf_write(stream, mesh, error);
    default:
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "a mesh cannot be written in this format; end the name with .stl, .ply, .obj, .off or .3mf");
    }
}

bool kt_mesh_write(const char *path, kt_format format, const kt_mesh *mesh, const kt_mesh_colours *colours,
                   kt_error *error) {
    kt_output output;
    if (mesh->triangle_count == 0 && mesh->vertex_count > 0 &&
        (format == KT_FORMAT_STL || format == KT_FORMAT_3MF)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: %s cannot hold bare points; write .ply or .xyz", path,
                       kt_format_name(format));
    }
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    if (!write_content(output.stream, path, format, mesh, colours ? *colours : (kt_mesh_colours){0}, error)) {
        kt_output_discard(&output);
        kt_error_prefix(error, "%s", path);
        return false;
    }
    return kt_output_commit(&output, error);
}
