#include "services/segmentation/chart.h"

kt_place kt_chart_place(const kt_chart *chart, kt_vec3 point) {
    const kt_surface *surface = &chart->surface;
    const kt_vec3 offset = kt_sub(point, surface->point);
    kt_place place = {kt_dot(offset, chart->x), kt_dot(offset, chart->y)};
    if (surface->kind != KT_SURFACE_PLANE) {
        const double along = kt_dot(offset, surface->axis);
        const double beyond = sqrt(place.u * place.u + place.v * place.v) - surface->major_radius;
        place.u = atan2(place.v, place.u);
        if (surface->kind == KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_CONE) {
            place.v = along * cos(surface->half_angle) + beyond * sin(surface->half_angle);
        } else {
            place.v = atan2(along * chart->middle.u - beyond * chart->middle.v,
                            beyond * chart->middle.u + along * chart->middle.v);
        }
    }
    return (kt_place){(place.u - chart->mean.u) * chart->scale.u, (place.v - chart->mean.v) * chart->scale.v};
}

static void orient(kt_chart *chart, kt_samples samples) {
    kt_surface *surface = &chart->surface;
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
    chart->x = kt_unit(kt_reject(surface->kind == KT_SURFACE_PLANE ? eigen.vectors[2] : sum, surface->axis));
    chart->x = kt_length(chart->x) > 0 ? chart->x : kt_perpendicular(surface->axis);
    chart->y = kt_cross(surface->axis, chart->x);
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 offset = kt_sub(samples.points[i], surface->point);
        chart->middle.u += kt_length(kt_reject(offset, surface->axis)) - surface->major_radius;
        chart->middle.v += kt_dot(offset, surface->axis);
    }
}

kt_chart kt_chart_of(const kt_surface *surface, kt_samples samples) {
    kt_chart chart = {.surface = *surface, .scale = {1, 1}};
    orient(&chart, samples);
    const double count = (double)samples.count;
    kt_place mean = {0};
    kt_place squares = {0};
    for (size_t i = 0; i < samples.count; i++) {
        const kt_place place = kt_chart_place(&chart, samples.points[i]);
        mean = (kt_place){mean.u + place.u / count, mean.v + place.v / count};
        squares = (kt_place){squares.u + place.u * place.u / count, squares.v + place.v * place.v / count};
    }
    const kt_place variance = {squares.u - mean.u * mean.u, squares.v - mean.v * mean.v};
    chart.mean = mean;
    chart.scale =
        (kt_place){variance.u > 0 ? 1 / sqrt(variance.u) : 0, variance.v > 0 ? 1 / sqrt(variance.v) : 0};
    return chart;
}
