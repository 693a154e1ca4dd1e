#include <criterion/criterion.h>
#include <png.h>

#include "common/core/memory.h"
#include "common/render/render.h"
#include "tests/support/scan.h"
#include "tests/support/scratch.h"

TestSuite(render, .timeout = 60);

enum {
    WIDTH = 170,
    HEIGHT = 120
};

// Where the view from above shows (x, y) of the plate: 80 mm fill 94% of the width.
static kt_colour seen_at(const kt_colour *pixels, double x, double y) {
    return pixels[(int)(HEIGHT / 2.0 - 2 * (y - 25)) * WIDTH + (int)(WIDTH / 2.0 + 2 * (x - 40))];
}

Test(render, the_view_from_above_shows_the_top_face_its_hole_and_its_outline) {
    const kt_part part = kt_part_plate();
    kt_scan export = kt_scan_tessellate(&part, 48);
    kt_colour *colours = KT_NEW(kt_colour, export.mesh.triangle_count);
    for (uint32_t t = 0; colours && t < export.mesh.triangle_count; t++) {
        colours[t] = part.faces[export.faces[t]].axis.z > 0 ? (kt_colour){250, 0, 0} : (kt_colour){0, 0, 250};
    }
    const kt_scene scene = {&export.mesh, {.of_triangles = colours}, export.faces};
    const kt_sheet sheet = {&(kt_view){{0, 0, 1}, {0, 1, 0}}, 1, 1, WIDTH, HEIGHT};
    kt_error error;
    const bool drawn = kt_render_png(kt_scratch_path("top.png"), &scene, &sheet, &error);
    free(colours);
    kt_scan_free(&export);
    cr_assert(drawn);

    png_image image = {.version = PNG_IMAGE_VERSION};
    static kt_colour pixels[WIDTH * HEIGHT];
    cr_assert(png_image_begin_read_from_file(&image, kt_scratch_path("top.png")));
    cr_assert(image.width == WIDTH && image.height == HEIGHT && image.format == PNG_FORMAT_RGB);
    cr_assert(png_image_finish_read(&image, NULL, pixels, 0, NULL));
    cr_assert(seen_at(pixels, 70, 25).red > 200 && seen_at(pixels, 70, 25).blue == 0);
    cr_assert_eq(seen_at(pixels, 70, 45).green, 255, "the notch is at the upper right");
    cr_assert_eq(seen_at(pixels, 20, 28).green, 255, "the hole is open");
    cr_assert(seen_at(pixels, 79.8, 10).red < 200, "the outline is dark");
}

Test(render, neighbouring_numbers_of_a_kind_differ_and_kinds_keep_their_hue) {
    for (uint32_t number = 0; number < 200; number++) {
        const kt_colour plane = kt_region_colour(KT_SURFACE_PLANE, number);
        const kt_colour next = kt_region_colour(KT_SURFACE_PLANE, number + 1);
        const kt_colour cylinder = kt_region_colour(KT_SURFACE_CYLINDER, number);
        cr_assert(abs(plane.red - next.red) + abs(plane.green - next.green) + abs(plane.blue - next.blue) >
                  20);
        cr_assert(plane.blue > plane.green && cylinder.green > cylinder.blue);
    }
}
