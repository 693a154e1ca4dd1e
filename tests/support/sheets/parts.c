#include "tests/support/sheets/parts.h"

#include "services/drawing/sheet/axes.h"

static void use_node(kt_csg *part, kt_use use, uint32_t node) {
    part->root = node ? kt_csg_combine(part, (kt_csg_kind)use, part->root, node) : node;
}

void kt_use_box(kt_csg *part, kt_use use, kt_vec3 low, kt_vec3 high) {
    use_node(part, use,
             kt_csg_add(
                 part,
                 (kt_csg_node){.kind = KT_CSG_BOX, .frame = kt_translation(low), .size = kt_sub(high, low)}));
}

void kt_use_cone(kt_csg *part, kt_use use, kt_vec3 from, kt_vec3 to, double radius, double end_radius) {
    const kt_vec3 axis = kt_unit(kt_sub(to, from));
    const kt_vec3 spoke = kt_along_axis(axis.x == 0 ? 0 : axis.y == 0 ? 1 : 2, 1);
    use_node(part, use,
             kt_csg_add(part, (kt_csg_node){.kind = KT_CSG_CONE,
                                            .frame = kt_frame(from, spoke, axis),
                                            .height = kt_distance(from, to),
                                            .radius = radius,
                                            .top_radius = end_radius}));
}

void kt_use_cylinder(kt_csg *part, kt_use use, kt_vec3 from, kt_vec3 to, double radius) {
    kt_use_cone(part, use, from, to, radius, radius);
}

void kt_use_sphere(kt_csg *part, kt_use use, kt_vec3 centre, double radius) {
    use_node(part, use,
             kt_csg_add(part, (kt_csg_node){
                                  .kind = KT_CSG_SPHERE, .frame = kt_translation(centre), .radius = radius}));
}

void kt_use_torus(kt_csg *part, kt_use use, kt_vec3 centre, double major_radius, double radius) {
    use_node(part, use,
             kt_csg_add(part, (kt_csg_node){.kind = KT_CSG_TORUS,
                                            .frame = kt_translation(centre),
                                            .radius = radius,
                                            .major_radius = major_radius}));
}

void kt_use_prism(kt_csg *part, kt_use use, int axis, double from, double to, const kt_vec2 *corners,
                  uint32_t count) {
    const kt_box span = {kt_along_axis(axis, from), kt_along_axis(axis, to)};
    use_node(
        part, use,
        kt_csg_add_polygonal(
            part,
            (kt_csg_node){.kind = KT_CSG_PRISM, .frame = kt_sweep_frame(span, axis), .height = to - from},
            corners, count));
}

void kt_use_pyramid(kt_csg *part, kt_use use, const kt_vec2 base[3], double level, kt_vec3 apex) {
    const kt_vec3 origin = {0, 0, level};
    use_node(part, use,
             kt_csg_add_polygonal(part,
                                  (kt_csg_node){.kind = KT_CSG_PYRAMID,
                                                .frame = kt_translation(origin),
                                                .apex = kt_sub(apex, origin)},
                                  base, 3));
}

kt_csg kt_bracket(void) {
    kt_csg part = {0};
    kt_use_box(&part, KT_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){80, 50, 10});
    kt_use_box(&part, KT_ADD, (kt_vec3){0, 40, 10}, (kt_vec3){40, 50, 35});
    kt_use_cylinder(&part, KT_ADD, (kt_vec3){20, 40, 35}, (kt_vec3){20, 50, 35}, 20);
    kt_use_prism(&part, KT_ADD, 0, 17, 23, (const kt_vec2[]){{15, 10}, {40, 10}, {40, 24}}, 3);
    kt_use_cylinder(&part, KT_CUT, (kt_vec3){20, 39, 37}, (kt_vec3){20, 51, 37}, 9);
    kt_use_cylinder(&part, KT_CUT, (kt_vec3){64, 36, -1}, (kt_vec3){64, 36, 11}, 4);
    kt_use_cylinder(&part, KT_CUT, (kt_vec3){64, 36, 6}, (kt_vec3){64, 36, 11}, 7);
    kt_use_cylinder(&part, KT_CUT, (kt_vec3){48, 12, -1}, (kt_vec3){48, 12, 11}, 3);
    kt_use_cone(&part, KT_CUT, (kt_vec3){48, 12, 7}, (kt_vec3){48, 12, 10}, 3, 6);
    kt_use_prism(&part, KT_CUT, 2, -1, 11, (const kt_vec2[]){{68, 0}, {80, 0}, {80, 12}}, 3);
    return part;
}

// In quarters of a millimetre, so that lines sometimes coincide, as in real parts.
static double pick(kt_random *random, double low, double high) {
    return round(4 * kt_random_between(random, low, high)) / 4;
}

static void use_polygon(kt_csg *part, kt_use use, kt_vec3 centre, int axis, double depth, double radius,
                        uint32_t sides) {
    kt_vec2 corners[6];
    for (uint32_t i = 0; i < sides; i++) {
        corners[i] =
            kt_add_scaled2(kt_flatten(centre, axis), kt_heading2(2 * M_PI * (i + 0.5) / sides), radius);
    }
    kt_use_prism(part, use, axis, kt_coordinate(centre, axis) - depth, kt_coordinate(centre, axis) + depth,
                 corners, sides);
}

// At `place` on a face whose normal is along `axis`, with `room` to the far side.
static void add_feature(kt_csg *part, kt_random *random, kt_vec3 place, int axis, double room) {
    const double radius = pick(random, 4, 7.5);
    const double depth = pick(random, 3, 9);
    const kt_vec3 out = kt_along_axis(axis, 1);
    const kt_vec3 above = kt_add(place, out);
    const kt_vec3 floor = kt_add_scaled(place, out, -depth);
    const kt_vec3 far = kt_add_scaled(place, out, -room - 1);
    const uint32_t kind = kt_random_below(random, 8);
    if (kind < 2) {
        use_polygon(part, kind ? KT_ADD : KT_CUT, place, axis, depth, radius, 3 + kt_random_below(random, 4));
    } else if (kind == 2) {
        kt_use_cone(part, KT_ADD, place, kt_add_scaled(place, out, depth), radius,
                    radius - kt_random_below(random, 2) * 2);
    } else if (kind == 3) {
        kt_use_sphere(part, kt_random_below(random, 2) ? KT_ADD : KT_CUT, place, radius);
    } else if (kind == 4) {
        kt_use_cylinder(part, KT_CUT, floor, above, radius);
        kt_use_cone(part, KT_CUT, floor, kt_add_scaled(floor, out, -0.6 * radius), radius, 0);
    } else {
        kt_use_cylinder(part, KT_CUT, far, above, radius - 2);
        if (kind > 5) {
            kt_use_cone(part, KT_CUT, kt_add_scaled(place, out, -2), place, kind == 6 ? radius - 2 : radius,
                        radius);
        }
    }
}

kt_csg kt_random_machined_part(uint64_t seed) {
    kt_random random = {seed};
    const double length = pick(&random, 70, 90);
    const double width = pick(&random, 44, 56);
    const double height = pick(&random, 24, 34);
    kt_csg part = {0};
    kt_use_box(&part, KT_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){length, width, height});
    if (kt_random_below(&random, 2)) {
        kt_use_cylinder(&part, KT_ADD, (kt_vec3){0, width / 2, 0},
                        (kt_vec3){0, width / 2, pick(&random, 8, 16)}, width / 2);
    } else {
        const double along = pick(&random, 4, 9);
        kt_use_prism(&part, KT_CUT, 1, -1, width + 1,
                     (const kt_vec2[]){{0, height}, {0, height - pick(&random, 4, 12)}, {along, height}}, 3);
    }
    for (int i = 0; i < 3; i++) {
        const double x = 20 + 20 * i + pick(&random, -1, 1);
        add_feature(&part, &random, (kt_vec3){x, pick(&random, 12, width - 22), height}, 2, height);
    }
    const double across = pick(&random, 12, length - 12);
    add_feature(&part, &random, (kt_vec3){across, width, pick(&random, 10, height - 10)}, 1, width);
    const double deep = pick(&random, 12, width - 12);
    add_feature(&part, &random, (kt_vec3){length, deep, pick(&random, 10, height - 10)}, 0, length);
    return part;
}
