#include <string.h>

#include "common/formats/text.h"
#include "services/field/views.h"

// The picture reaches this share of the figure's size beyond it.
#define SURROUND 0.2

// 1, 2 or 5 times a power of ten.
static double round_band(double length) {
    const double decade = pow(10, floor(log10(length)));
    return decade * (length >= 5 * decade ? 5 : length >= 2 * decade ? 2 : 1);
}

// Orange inside and blue outside, paler with distance, with a line at each band and a black boundary.
static kt_colour shade(const kt_answer *answer, double band, double pixel) {
    const double distance = (answer->distance + answer->at_most) / 2;
    const kt_colour near = answer->inside ? (kt_colour){230, 130, 40} : (kt_colour){110, 165, 225};
    const kt_colour colour =
        kt_colour_mix(near, (kt_colour){255, 255, 255}, 0.85 * (1 - exp(-distance / (6 * band))));
    const double line = fmax(0, 1 - fabs(remainder(distance, band)) / pixel);
    const double boundary = fmin(1, fmax(0, 1.8 - distance / pixel));
    return kt_colour_mix(colour, (kt_colour){20, 20, 20}, fmax(0.3 * line, boundary));
}

bool kt_slice_parse(int *axis, double *place, const char *text, kt_error *error) {
    *axis = text[0] ? (text[0] | ' ') - 'x' : 2;
    *place = NAN;
    const bool placed = text[0] && text[1] == '=' &&
                        kt_word_to_number(place, (kt_bytes){text + 2, strlen(text + 2)}) &&
                        fabs(*place) <= KT_MODEL_LARGEST_NUMBER;
    return (*axis >= 0 && *axis <= 2 && (strlen(text) <= 1 || placed)) ||
           KT_FAIL(error, KT_ERROR_INPUT, "the slice '%.40s' is no plane; give x, y or z, or such as z=5",
                   text);
}

bool kt_slice_draw(kt_slice *slice, kt_figure *figure, int axis, double place, kt_error *error) {
    if (kt_box_is_void(figure->field->bounds)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the result is %s, so a slice has nothing to show",
                       figure->field->unbounded ? "unbounded and fills all space" : "empty");
    }
    const kt_transform axes = kt_transform_identity();
    const kt_vec3 right = axes.rows[axis == 0];
    const kt_vec3 up = axes.rows[axis == 2 ? 1 : 2];
    const kt_vec3 size = kt_sub(figure->field->bounds.high, figure->field->bounds.low);
    const double longer = fmax(fmax(kt_dot(size, right), kt_dot(size, up)), figure->cell);
    const double pixel = longer * (1 + 2 * SURROUND) / KT_SLICE_PIXELS;
    kt_vec3 centre = kt_box_centre(figure->field->bounds);
    centre =
        isnan(place) ? centre : kt_add_scaled(kt_reject(centre, axes.rows[axis]), axes.rows[axis], place);
    *slice = (kt_slice){.width = (uint32_t)round((kt_dot(size, right) + 2 * SURROUND * longer) / pixel),
                        .height = (uint32_t)round((kt_dot(size, up) + 2 * SURROUND * longer) / pixel),
                        .band = round_band(longer / 20)};
    const kt_vec3 to_corner =
        kt_add_scaled(kt_scale(up, pixel * slice->height / 2), right, -pixel * slice->width / 2);
    slice->top_left = kt_add(centre, to_corner);
    slice->bottom_right = kt_sub(centre, to_corner);
    slice->pixels = KT_NEW(kt_colour, (size_t)slice->width * slice->height);
    bool ok = slice->pixels || KT_FAIL_MEMORY(error);
    for (uint32_t row = 0; ok && row < slice->height; row++) {
        kt_vec3 points[KT_SLICE_PIXELS];
        kt_answer answers[KT_SLICE_PIXELS];
        for (uint32_t column = 0; column < slice->width; column++) {
            points[column] = kt_add_scaled(kt_add_scaled(slice->top_left, right, pixel * (column + 0.5)), up,
                                           -pixel * (row + 0.5));
        }
        ok = kt_figure_query(answers, figure, points, slice->width, false, error);
        for (uint32_t column = 0; ok && column < slice->width; column++) {
            slice->pixels[(size_t)row * slice->width + column] = shade(&answers[column], slice->band, pixel);
        }
    }
    return ok;
}
