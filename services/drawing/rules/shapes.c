#include "services/drawing/rules/shapes.h"

enum {
    RIM_POINTS = 16
};

static kt_vec2 side_of(const kt_figure *figure, int i) {
    return kt_sub2(figure->corners[(i + 1) % figure->corner_count],
                   figure->corners[i % figure->corner_count]);
}

static bool are_parallel(kt_vec2 a, kt_vec2 b, double tolerance) {
    return fabs(kt_cross2(a, b)) <= tolerance * fmax(kt_length2(a), kt_length2(b));
}

static kt_shape_number shape_of(const kt_figure *figure, double tolerance) {
    int right_angles = 0;
    int equal_sides = 0;
    int parallel_sides = 0;
    int upright_sides = 0;
    for (int i = 0; i < figure->corner_count; i++) {
        const kt_vec2 side = side_of(figure, i);
        const kt_vec2 next = side_of(figure, i + 1);
        if (kt_cross2(side, next) <= 0) {
            return KT_SHAPE_NONE;
        }
        right_angles += are_parallel(kt_left2(side), next, tolerance);
        equal_sides += fabs(kt_length2(side) - kt_length2(next)) <= tolerance;
        parallel_sides += are_parallel(side, side_of(figure, i + figure->corner_count / 2), tolerance);
        upright_sides += fmin(fabs(side.x), fabs(side.y)) <= tolerance;
    }
    switch (figure->corner_count) {
    case 3:
        return right_angles ? (equal_sides ? KT_SHAPE_RIGHT_ISOSCELES : KT_SHAPE_RIGHT_TRIANGLE)
                            : (equal_sides ? KT_SHAPE_ISOSCELES : KT_SHAPE_TRIANGLE);
    case 4:
        return upright_sides == 4 ? KT_SHAPE_RECTANGLE : parallel_sides ? KT_SHAPE_TRAPEZOID : KT_SHAPE_NONE;
    case KT_MOST_FIGURE_CORNERS:
        return equal_sides == KT_MOST_FIGURE_CORNERS && parallel_sides == KT_MOST_FIGURE_CORNERS
                   ? KT_SHAPE_HEXAGON
                   : KT_SHAPE_NONE;
    default:
        return KT_SHAPE_NONE;
    }
}

void kt_figure_recognise(kt_figure *figure, double tolerance) {
    figure->shape = shape_of(figure, tolerance);
    figure->bounds = kt_rect_empty();
    for (int i = 0; i < figure->corner_count; i++) {
        figure->bounds = kt_rect_add(figure->bounds, figure->corners[i]);
    }
}

static kt_vec2 middle_of(const kt_figure *figure) {
    return kt_between2(figure->bounds.low, figure->bounds.high, 0.5);
}

bool kt_figure_holds_point(const kt_figure *figure, kt_vec2 point, double tolerance) {
    for (int i = 0; i < figure->corner_count; i++) {
        if (kt_cross2(kt_unit2(side_of(figure, i)), kt_sub2(point, figure->corners[i])) < -tolerance) {
            return false;
        }
    }
    return figure->corner_count ||
           kt_distance2(point, middle_of(figure)) <= kt_rect_size(figure->bounds).x / 2 + tolerance;
}

bool kt_figure_holds(const kt_figure *outer, const kt_figure *inner, double tolerance) {
    bool holds = kt_rect_holds(kt_rect_grow(outer->bounds, tolerance), inner->bounds);
    for (int i = 0; holds && i < (inner->corner_count ? inner->corner_count : RIM_POINTS); i++) {
        const kt_vec2 point = inner->corner_count
                                  ? inner->corners[i]
                                  : kt_add_scaled2(middle_of(inner), kt_heading2(2 * M_PI * i / RIM_POINTS),
                                                   kt_rect_size(inner->bounds).x / 2);
        holds = kt_figure_holds_point(outer, point, tolerance);
    }
    return holds;
}

double kt_figure_area(const kt_figure *figure) {
    const kt_vec2 size = kt_rect_size(figure->bounds);
    double area = figure->corner_count ? 0 : M_PI_4 * size.x * size.y;
    for (int i = 0; i < figure->corner_count; i++) {
        area += kt_cross2(figure->corners[i], side_of(figure, i)) / 2;
    }
    return area;
}
