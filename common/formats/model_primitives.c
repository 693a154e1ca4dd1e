// The modules that make a shape from numbers. With $fn, round ones get OpenSCAD's own facets.
#include <strings.h>

#include "common/formats/format.h"
#include "common/formats/model_modules.h"
#include "common/geometry/polygon.h"

static kt_model_node *nothing(const kt_module_call *call) {
    return kt_call_node(call, KT_MODEL_UNION, NULL);
}

static kt_model_node *primitive(const kt_module_call *call, kt_model_kind kind, kt_model_primitive sizes) {
    kt_model_node *node = kt_call_node(call, kind, NULL);
    node->primitive = sizes;
    node->flat = sizes.half.z == 0;
    return node;
}

static kt_model_node *moved(const kt_module_call *call, kt_model_node *centred, kt_vec3 shift) {
    return kt_is_centred(call) ? centred : kt_call_transformed(call, centred, kt_translation(shift));
}

static double radius_argument(const kt_module_call *call, const char *radius, const char *diameter,
                              double otherwise) {
    return kt_size_argument(call, diameter, 2 * kt_size_argument(call, radius, otherwise)) / 2;
}

static kt_vec3 sizes_argument(const kt_module_call *call, uint32_t dimensions) {
    const kt_value given = kt_argument(call, "size");
    const kt_vec3 size = kt_vector_argument(call, "size", 1);
    if ((given.kind == KT_VALUE_LIST && given.count != dimensions) || size.x < 0 || size.y < 0 ||
        size.z < 0) {
        KT_CALL_STOP(call, "'size' needs one number or %u, none of them negative", dimensions);
    }
    return size;
}

kt_model_node *kt_make_cube(const kt_module_call *call) {
    const kt_vec3 half = kt_scale(sizes_argument(call, 3), 0.5);
    return half.x * half.y * half.z == 0
               ? nothing(call)
               : moved(call, primitive(call, KT_MODEL_BOX, (kt_model_primitive){.half = half}), half);
}

static kt_vec3 on_ring(double radius, uint32_t side, uint32_t sides, double z) {
    const double degrees = 360.0 * (side % sides) / sides;
    return (kt_vec3){radius * kt_sine_of_degrees(90 - degrees), radius * kt_sine_of_degrees(degrees), z};
}

// Rings of (radius, 0, z) from the bottom up, joined and capped.
static kt_model_node *stack_rings(const kt_module_call *call, const kt_vec3 *rings, uint32_t count,
                                  uint32_t sides) {
    kt_mesh mesh = {KT_READER_NEW(call->reader, kt_vec3, count * sides),
                    KT_READER_NEW(call->reader, kt_triangle, 2 * count * sides), 0, 0};
    kt_vec3 spokes[KT_MODEL_MOST_SIDES];
    for (uint32_t side = 0; side < sides; side++) {
        spokes[side] = on_ring(1, side, sides, 0);
    }
    for (uint32_t ring = 0; ring < count; ring++) {
        for (uint32_t side = 0; side < sides; side++) {
            const uint32_t here = mesh.vertex_count++;
            const uint32_t next = ring * sides + (side + 1) % sides;
            mesh.vertices[here] = kt_scale(spokes[side], rings[ring].x);
            mesh.vertices[here].z = rings[ring].z;
            if (ring > 0) {
                mesh.triangles[mesh.triangle_count++] = (kt_triangle){{here - sides, next - sides, next}};
                mesh.triangles[mesh.triangle_count++] = (kt_triangle){{here - sides, next, here}};
            }
        }
    }
    const uint32_t top = (count - 1) * sides;
    for (uint32_t side = 1; side + 1 < sides; side++) {
        mesh.triangles[mesh.triangle_count++] = (kt_triangle){{0, side + 1, side}};
        mesh.triangles[mesh.triangle_count++] = (kt_triangle){{top, top + side, top + side + 1}};
    }
    kt_model_node *node = kt_call_node(call, KT_MODEL_POLYHEDRON, NULL);
    node->polyhedron = mesh;
    return node;
}

kt_model_node *kt_make_sphere(const kt_module_call *call) {
    const double radius = radius_argument(call, "r", "d", 1);
    const uint32_t sides = kt_sides_argument(call);
    if (radius == 0 || sides == 0) {
        return radius == 0
                   ? nothing(call)
                   : primitive(call, KT_MODEL_BALL, (kt_model_primitive){.half = {radius, radius, radius}});
    }
    const uint32_t count = (sides + 1) / 2;
    kt_vec3 *rings = KT_READER_NEW(call->reader, kt_vec3, count);
    for (uint32_t ring = 0; ring < count; ring++) {
        const double from_pole = M_PI * (ring + 0.5) / count;
        rings[ring] = (kt_vec3){radius * sin(from_pole), 0, -radius * cos(from_pole)};
    }
    return stack_rings(call, rings, count, sides);
}

static kt_model_node *polygon(const kt_module_call *call, const kt_vec3 *ends, uint32_t side_count) {
    kt_model_node *node = kt_call_node(call, KT_MODEL_POLYGON, NULL);
    node->polygon = (kt_model_polygon){ends, side_count};
    node->flat = true;
    return node;
}

static kt_model_node *regular_polygon(const kt_module_call *call, double radius, uint32_t sides) {
    kt_vec3 *ends = KT_READER_NEW(call->reader, kt_vec3, 2 * sides);
    for (uint32_t end = 0; end < 2 * sides; end++) {
        ends[end] = on_ring(radius, (end + 1) / 2, sides, 0);
    }
    return polygon(call, ends, sides);
}

kt_model_node *kt_make_cylinder(const kt_module_call *call) {
    const double half = kt_size_argument(call, "h", 1) / 2;
    const double both = radius_argument(call, "r", "d", 1);
    const double bottom = radius_argument(call, "r1", "d1", both);
    const double top = radius_argument(call, "r2", "d2", both);
    const double widest = fmax(bottom, top);
    const uint32_t sides = kt_sides_argument(call);
    if (half == 0 || widest == 0) {
        return nothing(call);
    }
    kt_model_node *centred =
        sides ? stack_rings(call, (kt_vec3[]){{bottom, 0, -half}, {top, 0, half}}, 2, sides)
              : primitive(call, KT_MODEL_CONE, (kt_model_primitive){{widest, widest, half}, bottom, top});
    return moved(call, centred, (kt_vec3){0, 0, half});
}

kt_model_node *kt_make_circle(const kt_module_call *call) {
    const double radius = radius_argument(call, "r", "d", 1);
    const uint32_t sides = kt_sides_argument(call);
    return radius == 0 ? nothing(call)
           : sides     ? regular_polygon(call, radius, sides)
                       : primitive(call, KT_MODEL_BALL, (kt_model_primitive){.half = {radius, radius, 0}});
}

kt_model_node *kt_make_square(const kt_module_call *call) {
    const kt_vec3 size = sizes_argument(call, 2);
    const double start = kt_is_centred(call) ? -0.5 : 0;
    kt_vec3 *ends = KT_READER_NEW(call->reader, kt_vec3, 8);
    for (int end = 0; end < 8; end++) {
        const int corner = (end + 1) / 2 % 4;
        ends[end] =
            (kt_vec3){size.x * (start + (corner == 1 || corner == 2)), size.y * (start + (corner >= 2)), 0};
    }
    return size.x * size.y == 0 ? nothing(call) : polygon(call, ends, 4);
}

static kt_value as_list(const kt_module_call *call, kt_value value, const char *name) {
    if (value.kind != KT_VALUE_LIST) {
        KT_CALL_STOP(call, "'%s' needs a list, not %s", name, kt_value_description(value));
    }
    return value;
}

static kt_mesh points_argument(const kt_module_call *call) {
    const kt_value points = as_list(call, kt_argument(call, "points"), "points");
    const kt_mesh mesh = {.vertices = KT_READER_NEW(call->reader, kt_vec3, points.count),
                          .vertex_count = points.count};
    for (uint32_t i = 0; i < points.count; i++) {
        mesh.vertices[i] = kt_as_point(call, points.items[i], "points", 0);
    }
    return mesh;
}

static size_t count_indices(const kt_module_call *call, kt_value loops, const char *name) {
    size_t total = 0;
    for (uint32_t i = 0; i < as_list(call, loops, name).count; i++) {
        total += as_list(call, loops.items[i], name).count;
    }
    return total;
}

static uint32_t as_index(const kt_module_call *call, kt_value value, const char *name, uint32_t count) {
    const double index = kt_as_number(call, value, name);
    if (index < 0 || index >= count) {
        KT_CALL_STOP(call, "'%s' names point %g, but there are %u, counted from 0", name, index, count);
    }
    return (uint32_t)index;
}

// Or [1,5,0] among pairs would be the point (1, 5).
static void require_like_points(const kt_module_call *call) {
    const kt_value points = kt_argument(call, "points");
    for (uint32_t i = 1; i < points.count; i++) {
        if (points.items[i].count != points.items[0].count) {
            KT_CALL_STOP(call, "point %u has %u numbers, and point 0 has %u; a decimal needs a point", i,
                         points.items[i].count, points.items[0].count);
        }
    }
}

kt_model_node *kt_make_polygon(const kt_module_call *call) {
    const kt_mesh points = points_argument(call);
    require_like_points(call);
    const kt_value paths = kt_argument(call, "paths");
    const bool in_order =
        paths.kind == KT_VALUE_UNDEFINED || (paths.kind == KT_VALUE_LIST && paths.count == 0);
    kt_vec3 *ends = KT_READER_NEW(call->reader, kt_vec3,
                                  2 * (in_order ? points.vertex_count : count_indices(call, paths, "paths")));
    uint32_t count = 0;
    for (uint32_t i = 0; i < (in_order ? 1 : paths.count); i++) {
        const uint32_t length = in_order ? points.vertex_count : paths.items[i].count;
        for (uint32_t end = 0; length > 0 && end < 2 * length; end++) {
            const uint32_t at = (end + 1) / 2 % length;
            ends[count] = points.vertices[in_order ? at
                                                   : as_index(call, paths.items[i].items[at], "paths",
                                                              points.vertex_count)];
            ends[count++].z = 0;
        }
    }
    return count < 6 ? nothing(call) : polygon(call, ends, count / 2);
}

kt_model_node *kt_make_polyhedron(const kt_module_call *call) {
    kt_mesh mesh = points_argument(call);
    const char *name = kt_argument(call, "triangles").kind == KT_VALUE_UNDEFINED ? "faces" : "triangles";
    const kt_value faces = kt_argument(call, name);
    const size_t total = count_indices(call, faces, name);
    uint32_t *corners = KT_READER_NEW(call->reader, uint32_t, total);
    mesh.triangles = KT_READER_NEW(call->reader, kt_triangle, total);
    for (uint32_t i = 0; i < faces.count; i++) {
        const kt_value face = faces.items[i];
        if (face.count < 3) {
            KT_CALL_STOP(call, "face %u has fewer than three points", i);
        }
        // OpenSCAD's faces run clockwise.
        for (uint32_t k = 0; k < face.count; k++) {
            corners[face.count - 1 - k] = as_index(call, face.items[k], name, mesh.vertex_count);
        }
        if (!kt_polygon_triangulate(mesh.triangles + mesh.triangle_count, mesh.vertices, corners, face.count,
                                    call->reader->error)) {
            KT_CALL_STOP(call, "face %u: %s", i, call->reader->error->message);
        }
        mesh.triangle_count += face.count - 2;
    }
    kt_model_node *node = kt_call_node(call, faces.count ? KT_MODEL_POLYHEDRON : KT_MODEL_UNION, NULL);
    node->polyhedron = mesh;
    return node;
}

static uint32_t import_number(const kt_module_call *call, const char *path) {
    kt_model *model = call->reader->model;
    for (uint32_t i = 0; i < model->imports.count; i++) {
        if (kt_same(model->imports.items[i].path, path)) {
            return i;
        }
    }
    if (model->imports.count == KT_MODEL_MOST_IMPORTS ||
        !KT_PUSH(&model->imports, (kt_model_import){path, call->syntax->place})) {
        KT_CALL_STOP(call, "the model imports more than the limit of %d files", KT_MODEL_MOST_IMPORTS);
    }
    return (uint32_t)model->imports.count - 1;
}

kt_model_node *kt_make_import(const kt_module_call *call) {
    const kt_value file = kt_argument(call, "file");
    if (file.kind != KT_VALUE_STRING || !file.text[0]) {
        KT_CALL_STOP(call, "'file' needs a name in quotes");
    }
    const char *extension = kt_path_extension(file.text);
    if (strcasecmp(extension, "svg") == 0 || strcasecmp(extension, "dxf") == 0) {
        KT_CALL_STOP(call,
                     "OpenSCAD's import of flat outlines is not supported; give the outline as a polygon()");
    }
    if (kt_format_of_name(file.text) == KT_FORMAT_SCAD) {
        KT_CALL_STOP(call, "a model cannot import a model; mesh '%.200s' first, or paste it in", file.text);
    }
    kt_model_node *node = kt_call_node(call, KT_MODEL_IMPORT, NULL);
    node->import = import_number(call, file.text);
    return node;
}
