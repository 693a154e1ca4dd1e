#include "services/segmentation/flattening.h"

kt_place kt_flatten(const kt_flattening *flattening, kt_vec3 point) {
    const kt_surface *surface = &flattening->surface;
    const kt_vec3 offset = kt_sub(point, surface->point);
    kt_place place = {kt_dot(offset, flattening->x), kt_dot(offset, flattening->y)};
    if (surface->kind != KT_SURFACE_PLANE) {
        const double along = kt_dot(offset, surface->axis);
        const double beyond = sqrt(place.u * place.u + place.v * place.v) - surface->major_radius;
        place.u = atan2(place.v, place.u);
        if (surface->kind == KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_CONE) {
            place.v = along * cos(surface->half_angle) + beyond * sin(surface->half_angle);
        } else {
            place.v = atan2(along * flattening->middle.u - beyond * flattening->middle.v,
                            beyond * flattening->middle.u + along * flattening->middle.v);
        }
    }
    return (kt_place){(place.u - flattening->mean.u) * flattening->scale.u,
                      (place.v - flattening->mean.v) * flattening->scale.v};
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
        flattening->middle.u += kt_length(kt_reject(offset, surface->axis)) - surface->major_radius;
        flattening->middle.v += kt_dot(offset, surface->axis);
    }
}

kt_flattening kt_flattening_of(const kt_surface *surface, kt_samples samples) {
    kt_flattening flattening = {.surface = *surface, .scale = {1, 1}};
    orient(&flattening, samples);
    const double count = (double)samples.count;
    kt_place mean = {0};
    kt_place squares = {0};
    for (size_t i = 0; i < samples.count; i++) {
        const kt_place place = kt_flatten(&flattening, samples.points[i]);
        mean = (kt_place){mean.u + place.u / count, mean.v + place.v / count};
        squares = (kt_place){squares.u + place.u * place.u / count, squares.v + place.v * place.v / count};
    }
    const kt_place variance = {squares.u - mean.u * mean.u, squares.v - mean.v * mean.v};
    flattening.mean = mean;
    flattening.scale =
        (kt_place){variance.u > 0 ? 1 / sqrt(variance.u) : 0, variance.v > 0 ? 1 / sqrt(variance.v) : 0};
    return flattening;
}
