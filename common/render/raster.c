#include "common/render/raster.h"

static const kt_colour PAPER = {255, 255, 255};
static const kt_colour UNCOLOURED = {190, 196, 204};
static const double INK_SHADE = 0.25;
static const double BACK_SHADE = 0.55;
// A step in depth of this many sample widths, against the slope beside it, is an outline.
static const float OUTLINE_STEP = 8;

static int clamp(double value, int limit) {
    return value < 0 ? 0 : value > limit ? limit : (int)value;
}

static void put(kt_raster *raster, int column, int row, double depth, uint32_t shown) {
    kt_sample *sample = &raster->samples[(size_t)row * (size_t)raster->width + (size_t)column];
    if (depth > sample->depth) {
        *sample = (kt_sample){(float)depth, shown};
    }
}

// Each corner's weight at a sample, times twice the triangle's signed area.
static kt_vec3 weights_at(const kt_vec3 corners[3], int column, int row) {
    const kt_vec3 across = {corners[0].x - column, corners[1].x - column, corners[2].x - column};
    const kt_vec3 down = {corners[0].y - row, corners[1].y - row, corners[2].y - row};
    return kt_cross(across, down);
}

static void project(kt_vec3 corners[3], const kt_raster *raster, const kt_mesh *mesh, uint32_t triangle) {
    for (int k = 0; k < 3; k++) {
        corners[k] = kt_transform_point(&raster->camera, kt_triangle_corner(mesh, triangle, k));
    }
}

static void draw_triangle(kt_raster *raster, const kt_mesh *mesh, uint32_t triangle) {
    kt_vec3 corners[3];
    project(corners, raster, mesh, triangle);
    const kt_box box = kt_box_of(corners, 3);
    const kt_vec3 depths = {corners[0].z, corners[1].z, corners[2].z};
    const int right = clamp(box.high.x + 1, raster->width);
    const int bottom = clamp(box.high.y + 1, raster->height);
    for (int row = clamp(box.low.y, raster->height); row < bottom; row++) {
        for (int column = clamp(box.low.x, raster->width); column < right; column++) {
            const kt_vec3 w = weights_at(corners, column, row);
            const double total = w.x + w.y + w.z;
            if (total != 0 && w.x * total >= 0 && w.y * total >= 0 && w.z * total >= 0) {
                put(raster, column, row, kt_dot(w, depths) / total, triangle);
            }
        }
    }
}

// Dots just large enough to cover the view between them.
static void draw_points(kt_raster *raster, const kt_mesh *mesh) {
    const double radius = fmax(1.5, fmin(8, 0.6 * raster->height / sqrt(mesh->vertex_count)));
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const kt_vec3 p = kt_transform_point(&raster->camera, mesh->vertices[v]);
        for (int row = clamp(p.y - radius, raster->height); row < clamp(p.y + radius + 1, raster->height);
             row++) {
            for (int column = clamp(p.x - radius, raster->width);
                 column < clamp(p.x + radius + 1, raster->width); column++) {
                if ((column - p.x) * (column - p.x) + (row - p.y) * (row - p.y) <= radius * radius) {
                    put(raster, column, row, p.z, v);
                }
            }
        }
    }
}

void kt_raster_draw(kt_raster *raster, const kt_mesh *mesh) {
    for (size_t i = 0; i < (size_t)raster->width * (size_t)raster->height; i++) {
        raster->samples[i] = (kt_sample){-INFINITY, KT_NONE};
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        draw_triangle(raster, mesh, t);
    }
    if (mesh->triangle_count == 0) {
        draw_points(raster, mesh);
    }
}

static kt_sample sample_at(const kt_raster *raster, int column, int row) {
    const size_t start = (size_t)clamp(row, raster->height - 1) * (size_t)raster->width;
    return raster->samples[start + (size_t)clamp(column, raster->width - 1)];
}

static bool on_line(const kt_raster *raster, const uint32_t *labels, int column, int row) {
    static const int steps[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    const kt_sample own = sample_at(raster, column, row);
    for (int i = 0; i < 4; i++) {
        const kt_sample ahead = sample_at(raster, column + steps[i][0], row + steps[i][1]);
        const kt_sample behind = sample_at(raster, column - steps[i][0], row - steps[i][1]);
        if (ahead.shown == KT_NONE || (labels && labels[ahead.shown] != labels[own.shown]) ||
            own.depth - ahead.depth > OUTLINE_STEP + 2 * fabsf(behind.depth - own.depth)) {
            return true;
        }
    }
    return false;
}

static kt_vec3 channels_of(kt_colour colour) {
    return (kt_vec3){colour.red, colour.green, colour.blue};
}

static kt_colour dimmed(kt_vec3 channels, double shade) {
    const kt_vec3 c = kt_scale(channels, shade);
    return (kt_colour){(uint8_t)clamp(c.x + 0.5, 255), (uint8_t)clamp(c.y + 0.5, 255),
                       (uint8_t)clamp(c.z + 0.5, 255)};
}

kt_colour kt_raster_shade(const kt_raster *raster, const kt_scene *scene, int column, int row) {
    const kt_sample own = sample_at(raster, column, row);
    const kt_mesh_colours colours = scene->colours;
    if (own.shown == KT_NONE) {
        return PAPER;
    }
    if (scene->mesh->triangle_count == 0) {
        // Points have no normal, so the farther are darker.
        const double nearness = fmax(-1, fmin(1, 2.0 * own.depth / raster->height));
        return dimmed(channels_of(colours.of_vertices ? colours.of_vertices[own.shown] : UNCOLOURED),
                      0.75 + 0.25 * nearness);
    }
    kt_vec3 corners[3];
    project(corners, raster, scene->mesh, own.shown);
    kt_vec3 channels = channels_of(colours.of_triangles ? colours.of_triangles[own.shown] : UNCOLOURED);
    if (colours.of_vertices && !colours.of_triangles) {
        const uint32_t *c = scene->mesh->triangles[own.shown].corners;
        const kt_vec3 w = weights_at(corners, column, row);
        channels = kt_add_scaled(kt_scale(channels_of(colours.of_vertices[c[0]]), w.x),
                                 channels_of(colours.of_vertices[c[1]]), w.y);
        channels = kt_scale(kt_add_scaled(channels, channels_of(colours.of_vertices[c[2]]), w.z),
                            1 / (w.x + w.y + w.z));
    }
    // Rows run downwards, so the camera mirrors.
    const kt_vec3 normal = kt_unit(kt_cross(kt_sub(corners[2], corners[0]), kt_sub(corners[1], corners[0])));
    const kt_vec3 light = {-0.36, -0.3, 0.88};
    const double lit = fmax(0, kt_dot(normal, light) * (normal.z < 0 ? -1 : 1));
    const double shade = (0.48 + 0.44 * lit + 0.12 * fabs(normal.z)) * (normal.z < 0 ? BACK_SHADE : 1);
    return dimmed(channels, on_line(raster, scene->labels, column, row) ? INK_SHADE : shade);
}
