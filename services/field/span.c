#include "services/field/span.h"

#include "common/geometry/bvh.h"

enum {
    HALVINGS = 8, // of a step that starts at a cell; what is left to gain goes with the square of the last
    MOST_STEPS_OF_A_SIZE = 3,
    HEADINGS = 6
};

kt_facet kt_facet_of(const kt_mesh *mesh, uint32_t number) {
    return (kt_facet){mesh,
                      number,
                      {kt_triangle_corner(mesh, number, 0), kt_triangle_corner(mesh, number, 1),
                       kt_triangle_corner(mesh, number, 2)},
                      kt_unit(kt_triangle_cross(mesh, number))};
}

// Only where the nearest points lie within both segments; at an end, a corner's own distance is as short.
static kt_span between_edges(kt_vec3 start, kt_vec3 way, kt_vec3 other_start, kt_vec3 other_way) {
    const kt_vec3 normal = kt_cross(way, other_way);
    const kt_vec3 apart = kt_sub(other_start, start);
    const double size = kt_dot(normal, normal);
    const double along = kt_dot(kt_cross(apart, other_way), normal);
    const double other_along = kt_dot(kt_cross(apart, way), normal);
    if (along <= 0 || along >= size || other_along <= 0 || other_along >= size) {
        return KT_NO_SPAN;
    }
    const kt_vec3 from = kt_add_scaled(start, way, along / size);
    const kt_vec3 to = kt_add_scaled(other_start, other_way, other_along / size);
    return (kt_span){kt_distance(from, to), from, to};
}

// Fills in the corners' heights over the other's plane, and says whether all are at least `gap` to one side.
static bool clears_plane(double heights[3], const kt_facet *one, const kt_facet *other, double gap) {
    for (int k = 0; k < 3; k++) {
        heights[k] = kt_dot(kt_sub(one->corners[k], other->corners[0]), other->normal);
    }
    return (heights[0] >= gap && heights[1] >= gap && heights[2] >= gap) ||
           (heights[0] <= -gap && heights[1] <= -gap && heights[2] <= -gap);
}

static kt_span from_point(kt_vec3 point, const kt_facet *other) {
    const kt_hit hit = kt_triangle_nearest(other->mesh, other->number, point);
    return (kt_span){hit.distance, point, hit.point};
}

// From the corners, and from where an edge passes through the other's plane: 0 if it pierces the triangle.
static kt_span from_outline(const kt_facet *one, const double heights[3], const kt_facet *other) {
    kt_span least = KT_NO_SPAN;
    for (int k = 0; k < 3; k++) {
        const int next = (k + 1) % 3;
        if (fabs(heights[k]) < least.distance) {
            least = kt_span_lesser(least, from_point(one->corners[k], other));
        }
        if ((heights[k] < 0) != (heights[next] < 0)) {
            const kt_vec3 point = kt_add_scaled(one->corners[k], kt_sub(one->corners[next], one->corners[k]),
                                                heights[k] / (heights[k] - heights[next]));
            least = kt_span_lesser(least, from_point(point, other));
        }
    }
    return least;
}

kt_span kt_span_between(const kt_facet *one, const kt_facet *other, double limit) {
    double own_heights[3];
    double other_heights[3];
    if (limit <= 0 || clears_plane(own_heights, one, other, limit) ||
        clears_plane(other_heights, other, one, limit)) {
        return KT_NO_SPAN;
    }
    kt_span least = kt_span_lesser(from_outline(one, own_heights, other),
                                   kt_span_reversed(from_outline(other, other_heights, one)));
    for (int i = 0; i < 9; i++) {
        const kt_vec3 start = one->corners[i / 3];
        const kt_vec3 other_start = other->corners[i % 3];
        least = kt_span_lesser(least,
                               between_edges(start, kt_sub(one->corners[(i / 3 + 1) % 3], start), other_start,
                                             kt_sub(other->corners[(i + 1) % 3], other_start)));
    }
    return least.distance < limit ? least : KT_NO_SPAN;
}

// False if no step of this length lessens it.
static bool step_down(kt_span_search *search, const kt_field *field, double step) {
    kt_cursor cursor = {0};
    const kt_span before = search->least;
    const kt_vec3 normal = kt_unit(kt_field_measure(field, before.from, &cursor).gradient);
    const kt_vec3 across = kt_perpendicular(normal);
    for (int k = 0; k < HEADINGS; k++) {
        const double turn = 2 * M_PI * k / HEADINGS;
        kt_vec3 from = kt_add_scaled(kt_add_scaled(before.from, across, step * cos(turn)),
                                     kt_cross(normal, across), step * sin(turn));
        if (kt_field_project(field, &from, &cursor)) {
            search->least = kt_span_lesser(search->least, search->measure(search, from));
        }
    }
    return search->least.distance < before.distance - kt_field_touch(field);
}

void kt_span_descend(kt_span_search *search, const kt_field *field) {
    for (int halvings = 0; halvings <= HALVINGS; halvings++) {
        bool moving = true;
        for (int i = 0; moving && i < MOST_STEPS_OF_A_SIZE; i++) {
            moving = step_down(search, field, ldexp(field->cell, -halvings));
        }
    }
}
