#include "services/drawing/rules/primitives.h"

// Table 1, less the cone and the pyramid.
static const char *prism_name(kt_shape_number shape) {
    switch (shape) {
    case KT_SHAPE_RIGHT_TRIANGLE:
    case KT_SHAPE_RIGHT_ISOSCELES:
        return "right triangular prism";
    case KT_SHAPE_ISOSCELES:
        return "isosceles triangular prism";
    case KT_SHAPE_TRAPEZOID:
        return "trapezoidal prism";
    case KT_SHAPE_CIRCLE:
        return "cylinder";
    case KT_SHAPE_HEXAGON:
        return "hexagonal prism";
    case KT_SHAPE_TRIANGLE:
        return "triangular prism";
    default:
        return "box";
    }
}

static const kt_figure *figure_of(const kt_primitive *primitive, int axis) {
    return &primitive->loops[axis]->figure;
}

static kt_box box_of(const kt_primitive *primitive) {
    const kt_rect plan = figure_of(primitive, 2)->bounds;
    const kt_rect front = figure_of(primitive, 1)->bounds;
    return (kt_box){kt_lift(plan.low, 2, front.low.y), kt_lift(plan.high, 2, front.high.y)};
}

static void make_prism(kt_primitive *primitive, int axis) {
    const kt_box box = box_of(primitive);
    const kt_figure *figure = figure_of(primitive, axis);
    kt_csg_node *node = &primitive->node;
    *node = (kt_csg_node){.name = prism_name(figure->shape),
                          .height = kt_coordinate(kt_sub(box.high, box.low), axis)};
    const kt_vec3 x = kt_along_axis(kt_axis_across(axis, 0), 1);
    if (figure->shape == KT_SHAPE_RECTANGLE) {
        node->kind = KT_CSG_BOX;
        node->frame = kt_translation(box.low);
        node->size = kt_sub(box.high, box.low);
    } else if (figure->shape == KT_SHAPE_CIRCLE) {
        node->kind = KT_CSG_CONE;
        node->frame =
            kt_frame(kt_lift(kt_flatten(kt_box_centre(box), axis), axis, kt_coordinate(box.low, axis)), x,
                     kt_along_axis(axis, 1));
        node->radius = node->top_radius = kt_rect_size(figure->bounds).x / 2;
    } else {
        node->kind = KT_CSG_PRISM;
        node->frame = kt_sweep_frame(box, axis);
        primitive->base = *figure;
    }
    primitive->volume = kt_figure_area(figure) * node->height;
}

// 1 or -1 if the figure is an isosceles triangle that points along the axis; else 0.
static int pointing(const kt_primitive *primitive, int view_axis, int axis, double tolerance) {
    const kt_figure *figure = figure_of(primitive, view_axis);
    const kt_box box = box_of(primitive);
    for (int sense = -1;
         sense <= 1 && (figure->shape == KT_SHAPE_ISOSCELES || figure->shape == KT_SHAPE_RIGHT_ISOSCELES);
         sense += 2) {
        const double base = kt_coordinate(sense > 0 ? box.low : box.high, axis);
        const double tip = kt_coordinate(sense > 0 ? box.high : box.low, axis);
        const kt_vec3 corners[] = {kt_lift(kt_flatten(box.low, axis), axis, base),
                                   kt_lift(kt_flatten(box.high, axis), axis, base),
                                   kt_lift(kt_flatten(kt_box_centre(box), axis), axis, tip)};
        int held = 0;
        for (int i = 0; i < 3; i++) {
            held += kt_figure_holds_point(figure, kt_flatten(corners[i], view_axis), tolerance);
        }
        if (held == 3) {
            return sense;
        }
    }
    return 0;
}

static bool make_cone(kt_primitive *primitive, int axis, double tolerance) {
    const int sense = pointing(primitive, kt_axis_across(axis, 0), axis, tolerance);
    if (!sense || sense != pointing(primitive, kt_axis_across(axis, 1), axis, tolerance)) {
        return false;
    }
    make_prism(primitive, axis);
    primitive->node.name = "cone";
    *(sense > 0 ? &primitive->node.top_radius : &primitive->node.radius) = 0;
    primitive->volume /= 3;
    return true;
}

// The corners of the bounding box that all three figures hold.
static int corners_held(kt_vec3 corners[8], const kt_primitive *primitive, double tolerance) {
    const kt_box box = box_of(primitive);
    int count = 0;
    for (int i = 0; i < 8; i++) {
        corners[count] = kt_box_corner(box, i);
        int held = 0;
        for (int axis = 0; axis < 3; axis++) {
            held += kt_figure_holds_point(figure_of(primitive, axis), kt_flatten(corners[count], axis),
                                          tolerance);
        }
        count += held == 3;
    }
    return count;
}

// Shapes 7-7-1 leave five corners. The one under the apex goes, if the rectangle shows the edge past it.
static bool drop_corner_under_apex(kt_vec3 corners[8], int axis, const kt_views *views) {
    for (int i = 0; i < 5; i++) {
        for (int k = 0; k < 5; k++) {
            int at_its_height = 0;
            kt_vec3 centre = {0, 0, 0};
            for (int n = 0; n < 5; n++) {
                const bool level = kt_coordinate(corners[n], axis) == kt_coordinate(corners[i], axis);
                at_its_height += level;
                centre = kt_add_scaled(centre, corners[n], level ? 0.25 : 0);
            }
            if (k != i && at_its_height == 4 &&
                kt_length2(kt_flatten(kt_sub(corners[i], corners[k]), axis)) == 0) {
                const kt_vec2 spoke = kt_flatten(kt_sub(corners[i], centre), axis);
                corners[i] = corners[4];
                return kt_view_mark(views, kt_views_along(views, axis),
                                    kt_add2(kt_flatten(centre, axis), (kt_vec2){spoke.x / 2, -spoke.y / 2}),
                                    (kt_vec2){0, 0}, views->snap, views->snap);
            }
        }
    }
    return false;
}

static bool make_pyramid(kt_primitive *primitive, int rectangle_axis, const kt_views *views) {
    kt_vec3 corners[8];
    if (corners_held(corners, primitive, views->snap) != (rectangle_axis < 0 ? 4 : 5) ||
        (rectangle_axis >= 0 && !drop_corner_under_apex(corners, rectangle_axis, views))) {
        return false;
    }
    const kt_vec3 normal = kt_cross(kt_sub(corners[1], corners[0]), kt_sub(corners[2], corners[0]));
    const double rise = kt_dot(normal, kt_sub(corners[3], corners[0]));
    if (fabs(rise) <= views->snap * kt_length(normal)) {
        return false;
    }
    const kt_transform frame =
        kt_frame(corners[0], kt_unit(kt_sub(corners[1], corners[0])), kt_unit(kt_scale(normal, rise)));
    const kt_transform into_frame = kt_transform_inverse(&frame);
    primitive->node = (kt_csg_node){.kind = KT_CSG_PYRAMID,
                                    .name = "right triangular pyramid",
                                    .frame = frame,
                                    .apex = kt_transform_point(&into_frame, corners[3])};
    primitive->base.corner_count = 3;
    for (int i = 0; i < 3; i++) {
        primitive->base.corners[i] = kt_flatten(kt_transform_point(&into_frame, corners[i]), 2);
    }
    primitive->volume = fabs(rise) / 6;
    return true;
}

// False if the three shapes are no row of Table 1.
static bool make_primitive(kt_primitive *primitive, const kt_views *views) {
    int rectangles = 0;
    int right_triangles = 0;
    int rectangle_axis = -1;
    int other_axis = 2;
    for (int axis = 0; axis < 3; axis++) {
        const kt_shape_number shape = figure_of(primitive, axis)->shape;
        rectangles += shape == KT_SHAPE_RECTANGLE;
        right_triangles += shape == KT_SHAPE_RIGHT_TRIANGLE || shape == KT_SHAPE_RIGHT_ISOSCELES;
        *(shape == KT_SHAPE_RECTANGLE ? &rectangle_axis : &other_axis) = axis;
        if (shape == KT_SHAPE_CIRCLE && make_cone(primitive, axis, views->snap)) {
            return true;
        }
    }
    if (rectangles >= 2) {
        make_prism(primitive, other_axis);
        return true;
    }
    return rectangles + right_triangles == 3 && make_pyramid(primitive, rectangle_axis, views);
}

static bool spans_agree(const kt_loop *a, int a_index, const kt_loop *b, int b_index, double tolerance) {
    return fabs(kt_part2(a->figure.bounds.low, a_index) - kt_part2(b->figure.bounds.low, b_index)) <=
               tolerance &&
           fabs(kt_part2(a->figure.bounds.high, a_index) - kt_part2(b->figure.bounds.high, b_index)) <=
               tolerance;
}

static bool match_loops(kt_primitives *primitives, const kt_loops loops[3], const kt_views *views) {
    for (size_t p = 0; p < loops[2].list.count; p++) {
        const kt_loop *plan = &loops[2].list.items[p];
        for (size_t f = 0; f < loops[1].list.count; f++) {
            const kt_loop *front = &loops[1].list.items[f];
            const size_t side_count = spans_agree(plan, 0, front, 0, views->snap) ? loops[0].list.count : 0;
            for (size_t s = 0; s < side_count && primitives->count < KT_MOST_PRIMITIVES; s++) {
                const kt_loop *side = &loops[0].list.items[s];
                if (!spans_agree(plan, 1, side, 0, views->snap) ||
                    !spans_agree(front, 1, side, 1, views->snap)) {
                    continue;
                }
                kt_primitive primitive = {.loops = {side, front, plan}};
                if (make_primitive(&primitive, views) && !KT_PUSH(primitives, primitive)) {
                    return false;
                }
            }
        }
    }
    return true;
}

// Tables 2 and 3 say the same: a minus wins, a plus comes next, and zeros alone are a hollow.
static int combined_sign(const kt_primitive *primitive) {
    int sign = -1;
    for (int axis = 0; axis < 3; axis++) {
        const kt_loop *loop = primitive->loops[axis];
        if (!loop->provisional && loop->sign < 0) {
            return -1;
        }
        sign = !loop->provisional && loop->sign > 0 ? 1 : sign;
    }
    return sign;
}

static void settle_group(kt_loops *loops, int group, int outer_sign) {
    for (size_t i = 0; i < loops->list.count; i++) {
        kt_loop *loop = &loops->list.items[i];
        if (loop->group == group && loop->provisional) {
            loop->sign *= outer_sign;
            loop->provisional = false;
        }
    }
}

bool kt_primitives_find(kt_primitives *primitives, kt_loops loops[3], const kt_views *views) {
    if (!match_loops(primitives, loops, views)) {
        return false;
    }
    for (size_t i = 0; i < primitives->count; i++) {
        const int sign = combined_sign(&primitives->items[i]);
        for (int axis = 0; axis < 3; axis++) {
            const kt_loop *loop = primitives->items[i].loops[axis];
            if (loop->outer && loop->provisional) {
                settle_group(&loops[axis], loop->group, sign);
            }
        }
    }
    for (size_t i = 0; i < primitives->count; i++) {
        kt_primitive *primitive = &primitives->items[i];
        primitive->sign = combined_sign(primitive);
        for (int axis = 0; axis < 3; axis++) {
            primitive->level = primitive->loops[axis]->depth > primitive->level
                                   ? primitive->loops[axis]->depth
                                   : primitive->level;
        }
    }
    return true;
}
