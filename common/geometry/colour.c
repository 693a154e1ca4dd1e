#include "common/geometry/colour.h"

#include "common/core/memory.h"

// One channel of a colour given by hue (degrees), saturation and value; `phase` is 5, 3 or 1.
static uint8_t channel(double phase, double hue, double saturation, double value) {
    const double sector = fmod(phase + hue / 60 + 6, 6);
    return (uint8_t)lround(255 * value * (1 - saturation * fmax(0, fmin(1, fmin(sector, 4 - sector)))));
}

// Steps of irrational length spread any run of numbers evenly over -1 to 1, starting from 0.
static double spread(uint32_t number, double step) {
    return 2 * fmod(0.5 + number * step, 1) - 1;
}

kt_colour kt_region_colour(kt_surface_kind kind, uint32_t number) {
    static const double hues[] = {
        [KT_SURFACE_PLANE] = 210, [KT_SURFACE_SPHERE] = 2,  [KT_SURFACE_CYLINDER] = 125,
        [KT_SURFACE_CONE] = 46,   [KT_SURFACE_TORUS] = 285, [KT_SURFACE_FREEFORM] = 0};
    const double hue = hues[kind] + (kind == KT_SURFACE_CONE ? 7 : 14) * spread(number, 0.8191725);
    const double saturation = kind == KT_SURFACE_FREEFORM ? 0 : 0.6 + 0.22 * spread(number, 0.6710436);
    const double value = (kind == KT_SURFACE_FREEFORM ? 0.68 : 0.87) + 0.13 * spread(number, 0.5497005);
    return (kt_colour){channel(5, hue, saturation, value), channel(3, hue, saturation, value),
                       channel(1, hue, saturation, value)};
}

kt_colour *kt_regions_colours(const kt_regions *regions) {
    kt_colour *palette = KT_NEW(kt_colour, regions->count);
    kt_colour *colours = palette ? KT_NEW(kt_colour, regions->label_count) : NULL;
    for (uint32_t r = 0; colours && r < regions->count; r++) {
        palette[r] = kt_region_colour(regions->items[r].surface.kind, r);
    }
    for (uint32_t t = 0; colours && t < regions->label_count; t++) {
        const uint32_t label = regions->labels[t];
        colours[t] = label < regions->count ? palette[label] : (kt_colour){0, 0, 0};
    }
    free(palette);
    return colours;
}

kt_colour kt_feature_colour(const kt_features *features, uint32_t number) {
    static const kt_colour hues[] = {
        [KT_FEATURE_BASE] = {190, 190, 195},   [KT_FEATURE_BOSS] = {80, 200, 100},
        [KT_FEATURE_BRIDGE] = {60, 200, 200},  [KT_FEATURE_HOLE] = {235, 80, 70},
        [KT_FEATURE_POCKET] = {180, 100, 230}, [KT_FEATURE_SLOT] = {80, 140, 240},
        [KT_FEATURE_STEP] = {245, 180, 60}};
    if (number == KT_NONE) {
        return (kt_colour){0, 0, 0};
    }
    const kt_colour hue = hues[features->list.items[number].kind];
    const double shade = 1 - 0.3 * fmod(0.618 * number, 1); // tells neighbours of one kind apart
    return (kt_colour){(uint8_t)(shade * hue.red), (uint8_t)(shade * hue.green), (uint8_t)(shade * hue.blue)};
}
