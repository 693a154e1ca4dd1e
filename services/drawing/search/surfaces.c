#include "services/drawing/search/surfaces.h"

#define ALIGNED 1e-9 // what rounding leaves of a zero in a unit vector

enum {
    BISECTIONS = 24
};

int kt_axis_of(kt_vec3 direction) {
    for (int axis = 0; axis < 3; axis++) {
        if (kt_length2(kt_flatten(direction, axis)) < ALIGNED) {
            return axis;
        }
    }
    return -1;
}

kt_vec2 kt_box_span(kt_box box, kt_vec3 origin, kt_vec3 direction) {
    const kt_vec3 size = kt_sub(box.high, box.low);
    const double middle = kt_dot(kt_sub(kt_box_centre(box), origin), direction);
    const double half =
        (fabs(direction.x) * size.x + fabs(direction.y) * size.y + fabs(direction.z) * size.z) / 2;
    return (kt_vec2){middle - half, middle + half};
}

// The least and greatest distance from the origin within two spans.
static kt_vec2 distance_span(kt_vec2 a, kt_vec2 b) {
    return (kt_vec2){kt_length2((kt_vec2){fmax(0, fmax(a.x, -a.y)), fmax(0, fmax(b.x, -b.y))}),
                     kt_length2((kt_vec2){fmax(-a.x, a.y), fmax(-b.x, b.y)})};
}

static kt_vec2 surface_span(kt_box box, const kt_surface *surface) {
    const kt_vec2 along = kt_box_span(box, surface->point, surface->axis);
    if (surface->kind == KT_SURFACE_PLANE) {
        return along;
    }
    const kt_vec3 across = kt_along_axis(fabs(surface->axis.x) < ALIGNED   ? 0
                                         : fabs(surface->axis.y) < ALIGNED ? 1
                                                                           : 2,
                                         1);
    const kt_vec2 radial = distance_span(kt_box_span(box, surface->point, across),
                                         kt_box_span(box, surface->point, kt_cross(surface->axis, across)));
    const kt_vec2 radius = {surface->radius, surface->radius};
    if (surface->kind == KT_SURFACE_SPHERE || surface->kind == KT_SURFACE_TORUS) {
        const kt_vec2 major = {surface->major_radius, surface->major_radius};
        return kt_sub2(distance_span(kt_sub2(radial, major), along), radius);
    }
    const kt_vec2 turn = kt_heading2(surface->half_angle);
    return kt_add_scaled2(kt_scale2(kt_sub2(radial, radius), turn.x), (kt_vec2){along.y, along.x}, -turn.y);
}

int kt_box_side(kt_box box, const kt_surface *surface, double tolerance) {
    const kt_vec2 span = surface_span(box, surface);
    return span.x > -tolerance ? 1 : span.y < tolerance ? -1 : 0;
}

kt_surface kt_cone_through(kt_vec3 origin, kt_vec3 axis, kt_vec2 first, kt_vec2 second) {
    const kt_vec2 wide = first.x > second.x ? first : second;
    const kt_vec2 slope = kt_sub2(wide, first.x > second.x ? second : first);
    return (kt_surface){.kind = KT_SURFACE_CONE,
                        .point = kt_add_scaled(origin, axis, wide.y),
                        .axis = kt_scale(axis, slope.y < 0 ? -1 : 1),
                        .radius = wide.x,
                        .half_angle = atan2(slope.x, fabs(slope.y))};
}

static bool is_outside(const kt_surface *surface, int axis, kt_vec2 point, double depth) {
    return kt_surface_distance(surface, kt_lift(point, axis, depth)) > 0;
}

size_t kt_surface_piercings(double *depths, const kt_surface *surface, int axis, kt_vec2 point, kt_vec2 span,
                            int steps) {
    size_t count = 0;
    bool outside = is_outside(surface, axis, point, span.x);
    for (int step = 0; step < steps; step++) {
        double near = span.x + (span.y - span.x) * step / steps;
        double far = span.x + (span.y - span.x) * (step + 1) / steps;
        if (is_outside(surface, axis, point, far) == outside) {
            continue;
        }
        for (int i = 0; i < BISECTIONS; i++) {
            const double middle = (near + far) / 2;
            *(is_outside(surface, axis, point, middle) == outside ? &near : &far) = middle;
        }
        depths[count++] = far;
        outside = !outside;
    }
    return count;
}
