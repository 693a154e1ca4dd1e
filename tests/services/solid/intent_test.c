// The parts here are a profile of lines and arcs, extruded or revolved, with noise and in a random pose.
#include <criterion/criterion.h>

#include "common/geometry/fit.h"
#include "common/geometry/transform.h"
#include "services/solid/intent.h"

TestSuite(intent, .timeout = 120);

#define NOISE 0.01
#define EXACT 1e-7 // 1e-9 of these parts' size

enum {
    SPANS = 12 // of the mesh, along each piece of the profile
};

// From the end of the last piece: turn left by `kink` degrees, then run `length`, or turn left by `sweep`
// degrees (right if negative) on a circle of `radius`. The material is on the left.
typedef struct {
    double kink, length, radius, sweep;
} piece;

typedef struct {
    kt_manifold manifold;
    kt_regions regions;
    kt_intent intent;
} part;

typedef struct {
    double x, y, heading;
} pen;

static pen advance(pen at, piece next, double share) {
    const double heading = at.heading + next.kink * KT_DEGREE;
    const double turned = heading + share * next.sweep * KT_DEGREE;
    const double radius = copysign(next.radius, next.sweep);
    return (pen){at.x + share * next.length * cos(heading) + radius * (sin(turned) - sin(heading)),
                 at.y + share * next.length * sin(heading) - radius * (cos(turned) - cos(heading)), turned};
}

// The profile lies in the XY plane, and is extruded along Z or revolved about Y.
static kt_surface surface_of(pen at, piece next, bool revolved) {
    const pen start = advance(at, next, 0);
    const kt_vec3 outward = {sin(start.heading), -cos(start.heading), 0};
    const kt_vec3 point = {start.x, start.y, 0};
    const kt_vec3 centre = kt_add_scaled(point, outward, -copysign(next.radius, next.sweep));
    const kt_vec3 up = {0, 1, 0};
    if (next.radius > 0 && !revolved) {
        return (kt_surface){KT_SURFACE_CYLINDER, next.sweep < 0, centre, {0, 0, 1}, next.radius, 0, 0};
    }
    if (next.radius > 0) {
        const kt_surface_kind kind = fabs(centre.x) < 1e-9 ? KT_SURFACE_SPHERE : KT_SURFACE_TORUS;
        return (kt_surface){kind, next.sweep < 0, {0, centre.y, 0}, up, next.radius, centre.x, 0};
    }
    if (!revolved || fabs(outward.x) < 1e-9) {
        return (kt_surface){.kind = KT_SURFACE_PLANE, .point = point, .axis = outward};
    }
    return (kt_surface){.kind = fabs(outward.y) < 1e-9 ? KT_SURFACE_CYLINDER : KT_SURFACE_CONE,
                        .concave = outward.x < 0,
                        .point = {0, start.y, 0},
                        .axis = kt_scale(up, outward.x * outward.y > 0 ? -1 : 1),
                        .radius = start.x,
                        .half_angle = asin(fabs(outward.y))};
}

static void join_grid(part *made, uint32_t rows, uint32_t columns) {
    for (uint32_t cell = 0; cell < rows * columns; cell++) {
        const uint32_t row = cell / columns;
        const uint32_t column = cell % columns;
        const uint32_t corner = row * (columns + 1) + column;
        const uint32_t above = corner + columns + 1;
        made->manifold.mesh.triangles[2 * cell] = (kt_triangle){{corner, above, above + 1}};
        made->manifold.mesh.triangles[2 * cell + 1] = (kt_triangle){{corner, above + 1, corner + 1}};
        const uint32_t twins[6] = {column > 0 ? 6 * (cell - 1) + 4 : KT_NONE,
                                   row + 1 < rows ? 6 * (cell + columns) + 5 : KT_NONE,
                                   6 * cell + 3,
                                   6 * cell + 2,
                                   column + 1 < columns ? 6 * (cell + 1) : KT_NONE,
                                   row > 0 ? 6 * (cell - columns) + 1 : KT_NONE};
        for (uint32_t k = 0; k < 6; k++) {
            made->manifold.twins[6 * cell + k] = twins[k];
        }
        made->regions.labels[2 * cell] = made->regions.labels[2 * cell + 1] = row / SPANS;
    }
}

// Each region is fitted on its own, as segmentation would leave it.
static part scan_of(const piece *profile, uint32_t count, bool revolved, uint32_t columns, uint64_t seed) {
    const uint32_t rows = count * SPANS;
    const uint32_t vertex_count = (rows + 1) * (columns + 1);
    const uint32_t triangle_count = 2 * rows * columns;
    part made = {.manifold = {.mesh = {KT_NEW(kt_vec3, vertex_count), KT_NEW(kt_triangle, triangle_count),
                                       vertex_count, triangle_count},
                              .twins = KT_NEW(uint32_t, 3 * triangle_count)},
                 .regions = {KT_NEW(kt_region, count), count, KT_NEW(uint32_t, triangle_count),
                             triangle_count, NOISE, 1}};
    join_grid(&made, rows, columns);
    kt_random random = {seed};
    const kt_transform pose = kt_random_pose(&random, 500);
    pen at = {4, 0, 0};
    for (uint32_t i = 0; i < count; at = advance(at, profile[i++], 1)) {
        const kt_surface local = surface_of(at, profile[i], revolved);
        kt_region *region = &made.regions.items[i];
        region->surface = kt_transform_surface(&pose, &local);
        kt_vec3 *points = made.manifold.mesh.vertices + (size_t)i * SPANS * (columns + 1);
        for (uint32_t k = 0; k < (SPANS + 1) * (columns + 1); k++) {
            const uint32_t row = k / (columns + 1);
            const pen on = advance(at, profile[i], (double)row / SPANS);
            const double swept = (double)(k % (columns + 1)) / columns;
            const kt_vec3 point = kt_transform_point(
                &pose, revolved ? (kt_vec3){on.x * cos(6.2 * swept), on.y, on.x * sin(6.2 * swept)}
                                : (kt_vec3){on.x, on.y, 30 * swept});
            points[k] = kt_add_scaled(point, kt_surface_normal(&region->surface, point),
                                      NOISE * kt_random_normal(&random));
        }
        const kt_samples samples = {.points = points, .count = (size_t)SPANS * (columns + 1)};
        region->surface = kt_surface_anchor(&region->surface, samples);
        region->rms_residual = sqrt(kt_fit_refine(&region->surface, samples, (kt_fit_effort){5, 1e-6, 0}) /
                                    (double)samples.count);
    }
    return made;
}

static const kt_surface *surface(const part *made, uint32_t region) {
    return &made->regions.items[region].surface;
}

static void apply(part *made, kt_intent_options options) {
    kt_error error;
    cr_assert(kt_intent_apply(&made->intent, &made->regions, &made->manifold, &options, &error));
    for (uint32_t i = 0; i < made->regions.count; i++) {
        cr_assert(made->regions.items[i].rms_residual < 1.3 * NOISE, "region %u left its points", i);
    }
}

static void discard(part *made) {
    kt_intent_free(&made->intent);
    kt_regions_free(&made->regions);
    kt_manifold_free(&made->manifold);
}

static uint32_t count_of(const part *made, kt_relation_kind kind) {
    uint32_t count = 0;
    for (size_t i = 0; i < made->intent.relations.count; i++) {
        count += made->intent.relations.items[i].kind == kind;
    }
    return count;
}

static double skew(const part *made, uint32_t a, uint32_t b) {
    return kt_length(kt_cross(surface(made, a)->axis, surface(made, b)->axis));
}

static bool listed_as_tangent(const part *made, uint32_t a, uint32_t b) {
    bool found = false;
    for (size_t i = 0; i < made->intent.relations.count; i++) {
        const kt_relation *relation = &made->intent.relations.items[i];
        found |= relation->kind == KT_RELATION_TANGENT && relation->regions[a > b] == a &&
                 relation->regions[a < b] == b;
    }
    return found;
}

// A ball of the fillet's radius, anywhere on its spine, touches the neighbour.
static void expect_rolls_on(const part *made, uint32_t fillet, uint32_t neighbour) {
    const kt_surface *ball = surface(made, fillet);
    cr_assert(listed_as_tangent(made, fillet, neighbour), "%u on %u", fillet, neighbour);
    for (int k = 0; k < 5; k++) {
        const kt_transform turn = kt_rotation(ball->point, kt_scale(ball->axis, k));
        kt_vec3 centre = kt_transform_point(
            &turn, kt_add_scaled(ball->point, kt_perpendicular(ball->axis), ball->major_radius));
        centre = kt_add_scaled(centre, ball->axis, ball->kind == KT_SURFACE_CYLINDER ? 10 * k : 0);
        const double depth = kt_surface_distance(surface(made, neighbour), centre);
        cr_assert(fabs(depth + (ball->concave ? -1 : 1) * ball->radius) < EXACT, "%u on %u", fillet,
                  neighbour);
    }
}

// A plate with two fillets of 5, an ogee, and a ledge level with the top.
static const piece PLATE[] = {
    {.length = 40},
    {.radius = 5, .sweep = 90},
    {.length = 20},
    {.radius = 5, .sweep = 90},
    {.length = 10},
    {.radius = 3, .sweep = 60},
    {.radius = 8, .sweep = -120},
    {.radius = 3, .sweep = 60},
    {.length = 12},
    {.kink = 90, .length = 30},
};

Test(intent, an_extruded_plate_becomes_exact) {
    for (uint64_t seed = 1; seed <= 5; seed++) {
        part made = scan_of(PLATE, KT_COUNT_OF(PLATE), false, 30, seed);
        apply(&made, (kt_intent_options){0});
        cr_assert(count_of(&made, KT_RELATION_TANGENT) == 8);
        const uint32_t rolls[][2] = {{1, 0}, {1, 2}, {3, 2}, {3, 4}, {5, 4}, {5, 6}, {7, 6}, {7, 8}};
        for (size_t i = 0; i < KT_COUNT_OF(rolls); i++) {
            expect_rolls_on(&made, rolls[i][0], rolls[i][1]);
        }
        cr_assert(skew(&made, 0, 4) < 1e-9 && skew(&made, 2, 9) < 1e-9 && skew(&made, 1, 6) < 1e-9);
        cr_assert(fabs(kt_dot(surface(&made, 0)->axis, surface(&made, 9)->axis)) < 1e-9);
        cr_assert(fabs(kt_surface_distance(surface(&made, 4), surface(&made, 8)->point)) < EXACT);
        cr_assert(fabs(surface(&made, 1)->radius - surface(&made, 3)->radius) < EXACT);
        cr_assert(fabs(surface(&made, 1)->radius - 5) < NOISE);
        discard(&made);
    }
}

Test(intent, a_turned_part_becomes_coaxial_and_tangent) {
    // A flange, a fillet, a shaft, a fillet, a taper and a ball end.
    const piece profile[] = {{.length = 22},
                             {.radius = 4, .sweep = 90},
                             {.length = 8},
                             {.kink = 90, .length = 12},
                             {.radius = 3, .sweep = -90},
                             {.length = 15},
                             {.radius = 10, .sweep = 60},
                             {.length = 5 / sin(60 * KT_DEGREE)},
                             {.radius = 10, .sweep = 25}};
    for (uint64_t seed = 1; seed <= 5; seed++) {
        part made = scan_of(profile, KT_COUNT_OF(profile), true, 80, seed);
        cr_assert(surface(&made, 8)->kind == KT_SURFACE_SPHERE);
        apply(&made, (kt_intent_options){0});
        const uint32_t rolls[][2] = {{1, 0}, {1, 2}, {4, 3}, {4, 5}, {6, 5}, {6, 7}, {8, 7}};
        for (size_t i = 0; i < KT_COUNT_OF(rolls); i++) {
            expect_rolls_on(&made, rolls[i][0], rolls[i][1]);
        }
        cr_assert(count_of(&made, KT_RELATION_TANGENT) == KT_COUNT_OF(rolls));
        const kt_vec3 offset = kt_sub(surface(&made, 8)->point, surface(&made, 2)->point);
        cr_assert(kt_length(kt_reject(offset, surface(&made, 2)->axis)) < EXACT);
        discard(&made);
    }
}

Test(intent, a_real_draft_and_really_different_radii_are_left_alone) {
    const piece profile[] = {{.length = 40},
                             {.radius = 5, .sweep = 90.5},
                             {.length = 20},
                             {.radius = 5.05, .sweep = 89.5},
                             {.length = 30}};
    for (uint64_t seed = 1; seed <= 10; seed++) {
        part made = scan_of(profile, KT_COUNT_OF(profile), false, 30, seed);
        apply(&made, (kt_intent_options){0});
        cr_assert(count_of(&made, KT_RELATION_TANGENT) == 4 &&
                  count_of(&made, KT_RELATION_EQUAL_RADIUS) == 0);
        cr_assert(fabs(kt_angle(surface(&made, 0)->axis, surface(&made, 2)->axis) / KT_DEGREE - 90.5) < 0.02);
        cr_assert(fabs(surface(&made, 3)->radius - surface(&made, 1)->radius - 0.05) < 0.015);
        discard(&made);
    }
}

Test(intent, a_shallow_corner_is_not_made_tangent) {
    const piece profile[] = {{.length = 30}, {.kink = 10, .radius = 10, .sweep = 60}};
    part made = scan_of(profile, KT_COUNT_OF(profile), false, 30, 1);
    apply(&made, (kt_intent_options){0});
    cr_assert(count_of(&made, KT_RELATION_TANGENT) == 0);
    discard(&made);
}

Test(intent, a_loose_face_does_not_join_two_that_differ) {
    // The short last face is, within its noise, parallel to both of the others, which differ by 0.1 degree.
    const piece profile[] = {{.length = 60}, {.kink = 179.9, .length = 60}, {.kink = -179.95, .length = 1}};
    part made = scan_of(profile, KT_COUNT_OF(profile), false, 30, 3);
    apply(&made, (kt_intent_options){0});
    cr_assert(fabs(skew(&made, 0, 1) / KT_DEGREE - 0.1) < 0.01);
    discard(&made);
}

Test(intent, snap_rounds_only_what_the_noise_allows) {
    const piece profile[] = {{.length = 6},
                             {.kink = 90, .length = 12.5},
                             {.kink = -90, .length = 3.13},
                             {.kink = 60, .length = 10},
                             {.kink = 30, .length = 9},
                             {.kink = 90, .length = 10}};
    part made = scan_of(profile, KT_COUNT_OF(profile), true, 80, 2);
    apply(&made, (kt_intent_options){.snap = 0.5});
    cr_assert(fabs(surface(&made, 1)->radius - 10) < EXACT);
    cr_assert(fabs(kt_surface_distance(surface(&made, 0), surface(&made, 2)->point) + 12.5) < EXACT);
    cr_assert(fabs(surface(&made, 3)->half_angle - 30 * KT_DEGREE) < 1e-9);
    cr_assert(fabs(surface(&made, 4)->radius - 18.13) < NOISE);
    cr_assert(count_of(&made, KT_RELATION_DIAMETER) == 1 && count_of(&made, KT_RELATION_DISTANCE) == 1);
    for (size_t i = 0; i < made.intent.relations.count; i++) {
        const kt_relation relation = made.intent.relations.items[i];
        cr_assert(relation.kind != KT_RELATION_DIAMETER || relation.value == 20);
        cr_assert(relation.kind != KT_RELATION_ANGLE || relation.value == 60);
    }
    discard(&made);
}

Test(intent, exact_fit_changes_nothing) {
    part made = scan_of(PLATE, KT_COUNT_OF(PLATE), false, 30, 1);
    const double radius = surface(&made, 1)->radius;
    apply(&made, (kt_intent_options){.exact_fit = true, .snap = 0.5});
    cr_assert(made.intent.relations.count == 0 && surface(&made, 1)->radius == radius);
    discard(&made);
}

Test(intent, six_hundred_faces_of_a_heat_sink_are_refitted_together) {
    enum {
        FACES = 600
    };
    const piece fin[] = {{.length = 3},  {.radius = 1, .sweep = 90},
                         {.length = 12}, {.radius = 1.5, .sweep = -180},
                         {.length = 12}, {.radius = 1, .sweep = 90}};
    piece profile[FACES];
    for (size_t i = 0; i < FACES; i++) {
        profile[i] = fin[i % KT_COUNT_OF(fin)];
    }
    part made = scan_of(profile, FACES, false, 12, 1);
    apply(&made, (kt_intent_options){0});
    for (uint32_t fillet = 1; fillet + 1 < FACES; fillet += 2) {
        expect_rolls_on(&made, fillet, fillet - 1);
        expect_rolls_on(&made, fillet, fillet + 1);
    }
    cr_assert(count_of(&made, KT_RELATION_EQUAL_RADIUS) >= 290);
    cr_assert(fabs(surface(&made, 303)->radius - 1.5) < NOISE / 10);
    discard(&made);
}
