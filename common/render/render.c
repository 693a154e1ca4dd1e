#include "common/render/render.h"

#include <png.h>

#include "common/core/file.h"
#include "common/core/memory.h"
#include "common/geometry/linear.h"
#include "common/geometry/measures.h"
#include "common/render/raster.h"

enum {
    SAMPLES_A_SIDE = 2, // of a pixel
    USUAL_VIEWS = 4,
    USUAL_WIDTH = 800,
    USUAL_HEIGHT = 600,
    MOST_PIXELS_A_SIDE = 16384
};

static const double FILLED_SHARE = 0.94;

// The file's own axes if the part is square to them, as a CAD export is; else its principal axes, with the
// thinnest upright and the broad side down.
static void find_axes(kt_vec3 axes[3], const kt_mesh *mesh) {
    const kt_measures measures = kt_mesh_measure(mesh);
    kt_symmetric3 spread = {0};
    double square_area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const kt_vec3 cross = kt_triangle_cross(mesh, t);
        const double area = kt_length(cross) / 2;
        kt_symmetric3_add(&spread, kt_sub(kt_triangle_centre(mesh, t), measures.centroid), area);
        square_area += fmax(fabs(cross.x), fmax(fabs(cross.y), fabs(cross.z))) > 2 * area * cos(8 * KT_DEGREE)
                           ? area
                           : 0;
    }
    for (uint32_t v = 0; mesh->triangle_count == 0 && v < mesh->vertex_count; v++) {
        kt_symmetric3_add(&spread, kt_sub(mesh->vertices[v], measures.centroid), 1);
    }
    const kt_eigen3 principal = kt_symmetric3_eigen(&spread);
    double lean = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const double height = kt_dot(kt_sub(mesh->vertices[v], measures.centroid), principal.vectors[0]);
        lean += height * height * height;
    }
    const bool square = square_area > measures.area / 4;
    axes[0] = square ? (kt_vec3){1, 0, 0} : principal.vectors[2];
    axes[2] = square ? (kt_vec3){0, 0, 1} : kt_scale(principal.vectors[0], lean < 0 ? -1 : 1);
    axes[1] = kt_cross(axes[2], axes[0]);
}

static void choose_views(kt_view views[USUAL_VIEWS], const kt_mesh *mesh) {
    static const kt_vec3 corners[USUAL_VIEWS] = {
        {0.7, -1, 0.9}, {-0.7, 1, 0.9}, {-0.7, -1, -0.9}, {0.7, 1, -0.9}};
    kt_vec3 axes[3];
    find_axes(axes, mesh);
    for (int i = 0; i < USUAL_VIEWS; i++) {
        const kt_vec3 level = kt_add_scaled(kt_scale(axes[0], corners[i].x), axes[1], corners[i].y);
        views[i] = (kt_view){kt_add_scaled(level, axes[2], corners[i].z), axes[2]};
    }
}

// In millimetres, with the mesh's middle at the origin. Sets `size` to the mesh's extent in the view.
static kt_transform aim(kt_vec3 *size, const kt_mesh *mesh, kt_view view) {
    const kt_vec3 eye = kt_unit(view.towards_eye);
    const kt_vec3 level = kt_cross(view.up, eye);
    const kt_vec3 right = kt_length(level) > 0 ? kt_unit(level) : kt_perpendicular(eye);
    kt_transform camera = {.rows = {right, kt_cross(right, eye), eye}};
    kt_box box = mesh->vertex_count ? kt_box_empty() : kt_box_of(NULL, 0);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        box = kt_box_add(box, kt_transform_direction(&camera, mesh->vertices[v]));
    }
    camera.shift = kt_scale(kt_box_centre(box), -1);
    *size = kt_sub(box.high, box.low);
    return camera;
}

static void resolve(kt_colour *pixels, size_t stride, const kt_raster *raster, const kt_scene *scene) {
    enum {
        SAMPLES = SAMPLES_A_SIDE * SAMPLES_A_SIDE
    };
#pragma omp parallel for schedule(dynamic, 16)
    for (int y = 0; y < raster->height / SAMPLES_A_SIDE; y++) {
        for (int x = 0; x < raster->width / SAMPLES_A_SIDE; x++) {
            int sum[3] = {0, 0, 0};
            for (int i = 0; i < SAMPLES; i++) {
                const kt_colour colour =
                    kt_raster_shade(raster, scene, SAMPLES_A_SIDE * x + i % SAMPLES_A_SIDE,
                                    SAMPLES_A_SIDE * y + i / SAMPLES_A_SIDE);
                sum[0] += colour.red;
                sum[1] += colour.green;
                sum[2] += colour.blue;
            }
            pixels[(size_t)y * stride + (size_t)x] = (kt_colour){
                (uint8_t)(sum[0] / SAMPLES), (uint8_t)(sum[1] / SAMPLES), (uint8_t)(sum[2] / SAMPLES)};
        }
    }
}

static void draw_views(kt_colour *pixels, kt_raster *raster, const kt_scene *scene, const kt_sheet *sheet) {
    double widest = 0;
    kt_vec3 size;
    for (uint32_t i = 0; i < sheet->view_count; i++) {
        aim(&size, scene->mesh, sheet->views[i]);
        widest = fmax(widest, fmax(size.x / raster->width, size.y / raster->height));
    }
    const double scale = widest > 0 ? FILLED_SHARE / widest : 1;
    const kt_transform zoom = {{{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}},
                               {(raster->width - 1) / 2.0, (raster->height - 1) / 2.0, 0}};
    const size_t stride = (size_t)sheet->columns * sheet->width;
    for (uint32_t i = 0; i < sheet->view_count; i++) {
        const kt_transform camera = aim(&size, scene->mesh, sheet->views[i]);
        raster->camera = kt_transform_then(&camera, &zoom);
        kt_raster_draw(raster, scene->mesh);
        resolve(pixels + i / sheet->columns * sheet->height * stride + i % sheet->columns * sheet->width,
                stride, raster, scene);
    }
}

static bool write_png(FILE *stream, const kt_colour *pixels, uint32_t width, uint32_t height,
                      kt_error *error) {
    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = width, .height = height, .format = PNG_FORMAT_RGB};
    return png_image_write_to_stdio(&image, stream, 0, pixels, 0, NULL) ||
           KT_FAIL(error, KT_ERROR_RESOURCE, "the picture cannot be written: %s", image.message);
}

bool kt_png_write(const char *path, const kt_colour *pixels, uint32_t width, uint32_t height,
                  kt_error *error) {
    kt_output output = {0};
    const bool ok = kt_output_open(&output, path, error) &&
                    write_png(output.stream, pixels, width, height, error) &&
                    kt_output_commit(&output, error);
    kt_output_discard(&output);
    return ok;
}

bool kt_render_png_to(FILE *stream, const kt_scene *scene, const kt_sheet *sheet, kt_error *error) {
    kt_sheet full = sheet ? *sheet : (kt_sheet){0};
    kt_view usual[USUAL_VIEWS];
    if (!full.views || full.view_count == 0) {
        choose_views(usual, scene->mesh);
        full.views = usual;
        full.view_count = USUAL_VIEWS;
    }
    full.columns = full.columns ? full.columns : (uint32_t)ceil(sqrt(full.view_count));
    full.width = full.width ? full.width : USUAL_WIDTH;
    full.height = full.height ? full.height : USUAL_HEIGHT;
    const size_t width = (size_t)full.columns * full.width;
    const size_t height = (size_t)((full.view_count - 1) / full.columns + 1) * full.height;
    if (width > MOST_PIXELS_A_SIDE || height > MOST_PIXELS_A_SIDE) {
        return KT_FAIL(error, KT_ERROR_INPUT, "a picture is at most %d pixels a side", MOST_PIXELS_A_SIDE);
    }
    kt_raster raster = {.width = SAMPLES_A_SIDE * (int)full.width,
                        .height = SAMPLES_A_SIDE * (int)full.height};
    raster.samples = KT_NEW(kt_sample, (size_t)raster.width * (size_t)raster.height);
    kt_colour *pixels = KT_NEW(kt_colour, width * height);
    bool done = (raster.samples && pixels) || KT_FAIL_MEMORY(error);
    if (done) {
        for (size_t i = 0; i < width * height; i++) {
            pixels[i] = (kt_colour){255, 255, 255};
        }
        draw_views(pixels, &raster, scene, &full);
        done = write_png(stream, pixels, (uint32_t)width, (uint32_t)height, error);
    }
    free(raster.samples);
    free(pixels);
    return done;
}

bool kt_render_png(const char *path, const kt_scene *scene, const kt_sheet *sheet, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    if (!kt_render_png_to(output.stream, scene, sheet, error)) {
        kt_output_discard(&output);
        kt_error_prefix(error, "%s", path);
        return false;
    }
    return kt_output_commit(&output, error);
}

bool kt_render_regions_png(const char *path, const kt_mesh *mesh, const kt_regions *regions,
                           kt_error *error) {
    kt_colour *colours = kt_regions_colours(regions);
    const kt_scene scene = {mesh, {.of_triangles = colours}, regions->labels};
    const bool done = colours ? kt_render_png(path, &scene, NULL, error) : KT_FAIL_MEMORY(error);
    free(colours);
    return done;
}
