#include "services/drawing/scad.h"

#include <string.h>

#include "common/core/file.h"
#include "common/formats/text.h"

#define NEGLIGIBLE 1e-9 // numbers are rounded to this, which hides the noise of arithmetic and no more

typedef struct {
    char text[4 * KT_NUMBER_SIZE];
} phrase;

static phrase number(double value) {
    phrase out;
    kt_number_print(out.text, round(value / NEGLIGIBLE) / round(1 / NEGLIGIBLE) + 0.0);
    return out;
}

static phrase triple(kt_vec3 v) {
    phrase out;
    snprintf(out.text, sizeof out.text, "[%.32s, %.32s, %.32s]", number(v.x).text, number(v.y).text,
             number(v.z).text);
    return out;
}

static void write_placement(FILE *stream, const kt_csg_node *node) {
    const kt_vec3 *rows = node->frame.rows;
    const kt_vec3 z = {rows[0].z, rows[1].z, rows[2].z};
    kt_vec3 turn = {0, 0, 0};
    if (node->kind == KT_CSG_CONE ||
        node->kind == KT_CSG_TORUS) { // turning about its own axis changes nothing
        turn = fabs(z.x) < NEGLIGIBLE   ? (kt_vec3){atan2(-z.y, z.z), 0, 0}
               : fabs(z.y) < NEGLIGIBLE ? (kt_vec3){0, atan2(z.x, z.z), 0}
                                        : (kt_vec3){0, acos(z.z), atan2(z.y, z.x)};
    } else if (node->kind != KT_CSG_SPHERE) {
        const double level = hypot(rows[0].x, rows[1].x);
        turn = level < NEGLIGIBLE ? (kt_vec3){atan2(-rows[1].z, rows[1].y), atan2(-rows[2].x, level), 0}
                                  : (kt_vec3){atan2(rows[2].y, rows[2].z), atan2(-rows[2].x, level),
                                              atan2(rows[1].x, rows[0].x)};
    }
    if (kt_length(node->frame.shift) >= NEGLIGIBLE) {
        fprintf(stream, "translate(%s) ", triple(node->frame.shift).text);
    }
    if (kt_length(turn) >= NEGLIGIBLE) {
        fprintf(stream, "rotate(%s) ", triple(kt_scale(turn, 1 / KT_DEGREE)).text);
    }
}

static void write_corners(FILE *stream, const kt_csg *tree, const kt_csg_node *node, const char *height) {
    for (uint32_t i = 0; i < node->corner_count; i++) {
        const kt_vec2 corner = tree->corners.items[node->first_corner + i];
        fprintf(stream, "%s[%s, %s%s]", i ? ", " : "", number(corner.x).text, number(corner.y).text, height);
    }
}

// OpenSCAD's faces run clockwise, seen from outside.
static void write_pyramid(FILE *stream, const kt_csg *tree, const kt_csg_node *node) {
    const uint32_t count = node->corner_count;
    fputs("polyhedron([", stream);
    write_corners(stream, tree, node, ", 0");
    fprintf(stream, ", %s], [[", triple(node->apex).text);
    for (uint32_t i = 0; i < count; i++) {
        fprintf(stream, "%s%u", i ? ", " : "", i);
    }
    for (uint32_t i = 0; i < count; i++) {
        fprintf(stream, "], [%u, %u, %u", (i + 1) % count, i, count);
    }
    fputs("]]);", stream);
}

static void write_torus(FILE *stream, const kt_csg_node *node) {
    const bool reaches_axis = node->major_radius <= node->radius;
    fprintf(stream, "rotate_extrude() %stranslate([%s, 0]) circle(r=%s);",
            reaches_axis ? "intersection() { " : "", number(node->major_radius).text,
            number(node->radius).text);
    if (reaches_axis) {
        fprintf(stream, " translate([0, %s]) square(%s); }", number(-2 * node->radius).text,
                number(4 * node->radius).text);
    }
}

static void write_primitive(FILE *stream, const kt_csg *tree, const kt_csg_node *node) {
    write_placement(stream, node);
    if (node->kind == KT_CSG_BOX) {
        fprintf(stream, "cube(%s);", triple(node->size).text);
    } else if (node->kind == KT_CSG_PRISM) {
        fprintf(stream, "linear_extrude(height=%s) polygon([", number(node->height).text);
        write_corners(stream, tree, node, "");
        fputs("]);", stream);
    } else if (node->kind == KT_CSG_PYRAMID) {
        write_pyramid(stream, tree, node);
    } else if (node->kind == KT_CSG_CONE && node->radius == node->top_radius) {
        fprintf(stream, "cylinder(h=%s, d=%s);", number(node->height).text, number(2 * node->radius).text);
    } else if (node->kind == KT_CSG_CONE) {
        fprintf(stream, "cylinder(h=%s, d1=%s, d2=%s);", number(node->height).text,
                number(2 * node->radius).text, number(2 * node->top_radius).text);
    } else if (node->kind == KT_CSG_SPHERE) {
        fprintf(stream, "sphere(r=%s);", number(node->radius).text);
    } else {
        write_torus(stream, node);
    }
    fprintf(stream, "%s%s\n", node->name ? " // " : "", node->name ? node->name : "");
}

static void write_node(FILE *stream, const kt_csg *tree, uint32_t index, int indent) {
    const kt_csg_node *node = &tree->nodes.items[index];
    fprintf(stream, "%*s", indent, "");
    if (!kt_csg_is_boolean(node->kind)) {
        write_primitive(stream, tree, node);
        return;
    }
    fprintf(stream, "%s() {\n", kt_csg_kind_name(node));
    for (uint32_t child = node->first_child; child != KT_NONE;
         child = tree->nodes.items[child].next_sibling) {
        write_node(stream, tree, child, indent + 2);
    }
    fprintf(stream, "%*s}\n", indent, "");
}

bool kt_scad_write(const char *path, const kt_csg *tree, const char *heading, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    // $fn would make Katachi's own reader facet the round faces too.
    fprintf(output.stream, "// %.*s\n$fa = 5;\n$fs = 0.01;\n\n", (int)strcspn(heading, "\r\n"), heading);
    write_node(output.stream, tree, tree->root, 0);
    return kt_output_commit(&output, error);
}
