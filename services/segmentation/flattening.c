#include "services/segmentation/flattening.h"

kt_vec2 kt_flatten(const kt_flattening *flattening, kt_vec3 point) {
    const kt_surface *surface = &flattening->surface;
    const kt_vec3 offset = kt_sub(point, surface->point);
    kt_vec2 place = {kt_dot(offset, flattening->x), kt_dot(offset, flattening->y)};
    if (surface->kind != KT_SURFACE_PLANE) {
        const double along = kt_dot(offset, surface->axis);
        const double beyond = kt_length2(place) - surface->major_radius;
        place.x = atan2(place.y, place.x);
        if (surface->kind == KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_CONE) {
            place.y = along * cos(surface->half_angle) + beyond * sin(surface->half_angle);
        } else {
            place.y = atan2(along * flattening->middle.x - beyond * flattening->middle.y,
                            beyond * flattening->middle.x + along * flattening->middle.y);
        }
    }
    return (kt_vec2){(place.x - flattening->mean.x) * flattening->scale.x,
                     (place.y - flattening->mean.y) * flattening->scale.y};
}

static void orient(kt_flattening *flattening, kt_samples samples) {
    kt_surface *surface = &flattening->surface;
    kt_vec3 sum = {0};
    kt_symmetric3 scatter = {0};
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 offset = kt_sub(samples.points[i], surface->point);
        sum = kt_add(sum, offset);
        kt_symmetric3_add(&scatter, offset, 1);
    }
    kt_symmetric3_add(&scatter, sum, -1 / (double)samples.count);
    const kt_eigen3 eigen = kt_symmetric3_eigen(&scatter);
    if (surface->kind == KT_SURFACE_SPHERE) {
        // A zone or a cap is turned about its thinnest direction.
        surface->axis = eigen.vectors[0];
    }
    const kt_vec3 middle = surface->kind == KT_SURFACE_PLANE ? eigen.vectors[2] : sum;
    // Samples all round the axis have no middle but rounding error.
    const bool all_round = kt_length(kt_reject(middle, surface->axis)) <= 1e-6 * kt_length(middle);
    flattening->x = all_round ? kt_perpendicular(surface->axis) : kt_unit(kt_reject(middle, surface->axis));
    flattening->y = kt_cross(surface->axis, flattening->x);
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 offset = kt_sub(samples.points[i], surface->point);
        flattening->middle.x += kt_length(kt_reject(offset, surface->axis)) - surface->major_radius;
        flattening->middle.y += kt_dot(offset, surface->axis);
    }
}

kt_flattening kt_flattening_of(const kt_surface *surface, kt_samples samples) {
    kt_flattening flattening = {.surface = *surface, .scale = {1, 1}};
    orient(&flattening, samples);
    const double count = (double)samples.count;
    kt_vec2 mean = {0};
    kt_vec2 squares = {0};
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec2 place = kt_flatten(&flattening, samples.points[i]);
        mean = (kt_vec2){mean.x + place.x / count, mean.y + place.y / count};
        squares = (kt_vec2){squares.x + place.x * place.x / count, squares.y + place.y * place.y / count};
    }
    const kt_vec2 variance = {squares.x - mean.x * mean.x, squares.y - mean.y * mean.y};
    flattening.mean = mean;
    flattening.scale =
        (kt_vec2){variance.x > 0 ? 1 / sqrt(variance.x) : 0, variance.y > 0 ? 1 / sqrt(variance.y) : 0};
    return flattening;
}
