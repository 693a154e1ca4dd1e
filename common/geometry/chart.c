#include "common/geometry/chart.h"

#include "common/geometry/curve.h"

kt_spline_span kt_spline_span_at(double coordinate, double step, uint32_t count) {
    const double cells = fmin(fmax(coordinate / step, 0), count - 3);
    const double first = fmin(floor(cells), count - 4);
    const double t = cells - first;
    const double s = 1 - t;
    return (kt_spline_span){
        .first = (uint32_t)first,
        .weights = {s * s * s / 6, 2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - s * s * (1 - s / 2),
                    t * t * t / 6},
        .slopes = {-s * s / 2 / step, t * (1.5 * t - 2) / step, s * (2 - 1.5 * s) / step, t * t / 2 / step},
    };
}

static double height_at(const kt_height_field *field, kt_uv at, kt_uv *slope) {
    const kt_spline_span column = kt_spline_span_at(at.u, field->step, field->columns);
    const kt_spline_span row = kt_spline_span_at(at.v, field->step, field->rows);
    double height = 0;
    *slope = (kt_uv){0, 0};
    for (uint32_t i = 0; i < 4; i++) {
        for (uint32_t j = 0; j < 4; j++) {
            const double coefficient = field->heights[(column.first + i) * field->rows + row.first + j];
            height += coefficient * column.weights[i] * row.weights[j];
            slope->u += coefficient * column.slopes[i] * row.weights[j];
            slope->v += coefficient * column.weights[i] * row.slopes[j];
        }
    }
    return height;
}

static kt_vec3 in_frame(const kt_chart *chart, double x, double y, double z) {
    const kt_vec3 sideways = kt_cross(chart->surface.axis, chart->across);
    return kt_add_scaled(kt_add_scaled(kt_scale(chart->across, x), sideways, y), chart->surface.axis, z);
}

static double tube_offset(const kt_chart *chart) {
    return chart->surface.kind == KT_SURFACE_TORUS && !kt_chart_turns_in_v(chart) ? M_PI : 0;
}

static double spine_radius(const kt_surface *surface) {
    return surface->kind == KT_SURFACE_TORUS ? surface->major_radius : 0;
}

kt_vec3 kt_chart_point(const kt_chart *chart, kt_uv at) {
    const kt_surface *surface = &chart->surface;
    if (!kt_chart_turns_in_u(chart)) {
        kt_uv slope;
        const double height = surface->kind == KT_SURFACE_PLANE ? 0 : height_at(&chart->field, at, &slope);
        return kt_add(surface->point, in_frame(chart, at.u, at.v, height));
    }
    double radius = surface->radius;
    double height = at.v;
    if (surface->kind == KT_SURFACE_CONE) {
        radius += at.v * sin(surface->half_angle);
        height *= cos(surface->half_angle);
    } else if (surface->kind != KT_SURFACE_CYLINDER) {
        radius = spine_radius(surface) + surface->radius * cos(at.v - tube_offset(chart));
        height = surface->radius * sin(at.v - tube_offset(chart));
    }
    return kt_add(surface->point, in_frame(chart, radius * cos(at.u), radius * sin(at.u), height));
}

kt_uv kt_chart_locate(const kt_chart *chart, kt_vec3 point) {
    const kt_surface *surface = &chart->surface;
    const kt_vec3 offset = kt_sub(point, surface->point);
    const double x = kt_dot(offset, chart->across);
    const double y = kt_dot(offset, kt_cross(surface->axis, chart->across));
    if (!kt_chart_turns_in_u(chart)) {
        return (kt_uv){x, y};
    }
    const double radius = sqrt(x * x + y * y);
    double v = kt_dot(offset, surface->axis);
    if (surface->kind == KT_SURFACE_CONE) {
        v = v * cos(surface->half_angle) + (radius - surface->radius) * sin(surface->half_angle);
    } else if (surface->kind != KT_SURFACE_CYLINDER) {
        v = atan2(v, radius - spine_radius(surface)) + tube_offset(chart);
    }
    return (kt_uv){atan2(y, x), v};
}

kt_uv kt_chart_locate_near(const kt_chart *chart, kt_vec3 point, kt_uv near) {
    const kt_uv at = kt_chart_locate(chart, point);
    return (kt_uv){kt_chart_turns_in_u(chart) ? kt_unwrap(at.u, near.u) : at.u,
                   kt_chart_turns_in_v(chart) ? kt_unwrap(at.v, near.v) : at.v};
}

double kt_chart_probe(const kt_chart *chart, kt_vec3 point, kt_vec3 *normal) {
    if (chart->surface.kind != KT_SURFACE_FREEFORM) {
        return kt_surface_probe(&chart->surface, point, normal);
    }
    kt_uv slope;
    const double height = height_at(&chart->field, kt_chart_locate(chart, point), &slope);
    const double cosine = 1 / sqrt(1 + slope.u * slope.u + slope.v * slope.v);
    *normal = kt_scale(in_frame(chart, -slope.u, -slope.v, 1), cosine);
    return (kt_dot(kt_sub(point, chart->surface.point), chart->surface.axis) - height) * cosine;
}

void kt_chart_poles(double poles[2], const kt_chart *chart) {
    const kt_surface *surface = &chart->surface;
    poles[0] = -INFINITY;
    poles[1] = INFINITY;
    if (surface->kind == KT_SURFACE_CONE) {
        poles[0] = -surface->radius / sin(surface->half_angle);
    } else if (surface->kind == KT_SURFACE_SPHERE || tube_offset(chart) > 0) {
        const double reach = acos(fmin(-spine_radius(surface) / surface->radius, 1));
        poles[0] = tube_offset(chart) - reach;
        poles[1] = tube_offset(chart) + reach;
    }
}
