#include "tests/support/part.h"

#include "common/core/memory.h"
#include "tests/support/require.h"

static const kt_vec3 UP = {0, 0, 1};

static kt_vec3 place_of(const kt_profile_corner *corners, size_t count, size_t i) {
    return (kt_vec3){corners[i % count].x, corners[i % count].y, 0};
}

static kt_vec3 left_of(kt_vec3 direction) {
    return kt_cross(UP, kt_unit(direction));
}

static kt_profile_segment segment_between(kt_vec3 from, kt_vec3 to, double radius) {
    const double half = kt_distance(from, to) / 2;
    const double depth = copysign(sqrt(fmax(0, radius * radius - half * half)), radius);
    return (kt_profile_segment){
        from, to, kt_add_scaled(kt_scale(kt_add(from, to), 0.5), left_of(kt_sub(to, from)), depth), radius,
        0};
}

// The arc that rounds a corner; both its ends are the corner itself if that is sharp.
static kt_profile_segment rounding_of(const kt_profile_corner *corners, size_t count, size_t i) {
    const kt_vec3 corner = place_of(corners, count, i);
    const kt_vec3 in = kt_unit(kt_sub(corner, place_of(corners, count, i + count - 1)));
    const kt_vec3 out = kt_unit(kt_sub(place_of(corners, count, i + 1), corner));
    const double radius = copysign(corners[i % count].fillet, kt_cross(in, out).z);
    const double setback = radius == 0 ? 0 : fabs(radius) * tan(kt_angle(in, out) / 2);
    return segment_between(kt_add_scaled(corner, in, -setback), kt_add_scaled(corner, out, setback), radius);
}

static kt_vec3 normal_at(const kt_profile_segment *segment, kt_vec3 point) {
    return segment->radius == 0 ? left_of(kt_sub(segment->from, segment->to))
                                : kt_scale(kt_sub(point, segment->centre), 1 / segment->radius);
}

static kt_surface extruded(const kt_profile_segment *s) {
    if (s->radius == 0) {
        return (kt_surface){KT_SURFACE_PLANE, .point = s->from, .axis = normal_at(s, s->from)};
    }
    return (kt_surface){KT_SURFACE_CYLINDER, s->radius < 0, s->centre, UP, .radius = fabs(s->radius)};
}

static kt_surface revolved(const kt_profile_segment *s) {
    if (s->radius != 0) {
        const bool on_axis = fabs(s->centre.x) < 1e-6 * fabs(s->radius);
        return (kt_surface){on_axis ? KT_SURFACE_SPHERE : KT_SURFACE_TORUS,
                            s->radius < 0,
                            {0, 0, s->centre.y},
                            UP,
                            .radius = fabs(s->radius),
                            .major_radius = on_axis ? 0 : s->centre.x};
    }
    const kt_vec3 normal = normal_at(s, s->from);
    const kt_vec3 middle = {0, 0, (s->from.y + s->to.y) / 2};
    if (fabs(normal.x) < 1e-12) {
        return (kt_surface){KT_SURFACE_PLANE, .point = middle, .axis = {0, 0, copysign(1, normal.y)}};
    }
    const bool straight = fabs(normal.y) < 1e-12;
    return (kt_surface){straight ? KT_SURFACE_CYLINDER : KT_SURFACE_CONE,
                        normal.x < 0,
                        middle,
                        {0, 0, !straight && normal.x * normal.y > 0 ? -1 : 1},
                        .radius = (s->from.x + s->to.x) / 2,
                        .half_angle = straight ? 0 : asin(fabs(normal.y))};
}

static uint32_t add_face(kt_part *part, const kt_part_solid *solid, kt_surface surface) {
    KT_REQUIRE(part->face_count < KT_PART_MOST_FACES);
    if (solid->operation == KT_PART_CUT && surface.kind == KT_SURFACE_PLANE) {
        surface.axis = kt_scale(surface.axis, -1);
    } else if (solid->operation == KT_PART_CUT) {
        surface.concave = !surface.concave;
    }
    part->faces[part->face_count] = kt_transform_surface(&solid->placing, &surface);
    return part->face_count++;
}

static void add_segment(kt_part *part, kt_part_solid *solid, kt_profile_segment segment) {
    if (kt_distance(segment.from, segment.to) < 1e-9) {
        return;
    }
    KT_REQUIRE(solid->segment_count < KT_PROFILE_MOST_SEGMENTS);
    const bool on_axis =
        solid->height == 0 && segment.radius == 0 && segment.from.x == 0 && segment.to.x == 0;
    segment.face = on_axis
                       ? KT_NONE
                       : add_face(part, solid, solid->height > 0 ? extruded(&segment) : revolved(&segment));
    solid->segments[solid->segment_count++] = segment;
    const double bulge = fmin(fabs(segment.radius), kt_distance(segment.from, segment.to) / 2);
    const kt_box chord = kt_box_add((kt_box){segment.from, segment.from}, segment.to);
    const kt_vec3 margin = {bulge, bulge, 0};
    solid->box = kt_box_join(solid->box, (kt_box){kt_sub(chord.low, margin), kt_add(chord.high, margin)});
}

static kt_part_solid *add_solid(kt_part *part, kt_part_operation operation, kt_transform placing,
                                double height, const kt_profile_corner *corners, size_t count) {
    KT_REQUIRE(part->solid_count < KT_PART_MOST_SOLIDS);
    kt_part_solid *solid = &part->solids[part->solid_count++];
    *solid =
        (kt_part_solid){operation, placing, kt_transform_inverse(&placing), height, .box = kt_box_empty()};
    for (size_t i = 0; i < count; i++) {
        const kt_profile_segment rounding = rounding_of(corners, count, i);
        add_segment(part, solid, rounding);
        add_segment(part, solid,
                    segment_between(rounding.to, rounding_of(corners, count, i + 1).from, corners[i].arc));
    }
    return solid;
}

void kt_part_extrude(kt_part *part, kt_part_operation operation, kt_transform placing, double height,
                     const kt_profile_corner *corners, size_t count) {
    kt_part_solid *solid = add_solid(part, operation, placing, height, corners, count);
    solid->box.high.z = height;
    solid->bottom_face = add_face(part, solid, (kt_surface){KT_SURFACE_PLANE, .axis = {0, 0, -1}});
    add_face(part, solid, (kt_surface){KT_SURFACE_PLANE, .point = {0, 0, height}, .axis = UP});
}

void kt_part_revolve(kt_part *part, kt_part_operation operation, kt_transform placing,
                     const kt_profile_corner *corners, size_t count) {
    kt_part_solid *solid = add_solid(part, operation, placing, 0, corners, count);
    const kt_box flat = solid->box;
    solid->box = (kt_box){{-flat.high.x, -flat.high.x, flat.low.y}, {flat.high.x, flat.high.x, flat.high.y}};
}

void kt_part_box(kt_part *part, kt_part_operation operation, kt_vec3 low, kt_vec3 high) {
    const kt_vec3 size = kt_sub(high, low);
    const kt_profile_corner corners[] = {{.x = 0}, {.x = size.x}, {.x = size.x, .y = size.y}, {.y = size.y}};
    kt_part_extrude(part, operation, kt_translation(low), size.z, corners, KT_COUNT_OF(corners));
}

uint32_t kt_part_cylinder(kt_part *part, kt_part_operation operation, kt_vec3 base, double radius,
                          double height) {
    const kt_profile_corner corners[] = {{.x = 0}, {.x = radius}, {.x = radius, .y = height}, {.y = height}};
    kt_part_revolve(part, operation, kt_translation(base), corners, KT_COUNT_OF(corners));
    return part->face_count - 2;
}

static kt_vec3 nearest_on(const kt_profile_segment *s, kt_vec3 point) {
    if (s->radius == 0) {
        const kt_vec3 side = kt_sub(s->to, s->from);
        const double along = kt_dot(kt_sub(point, s->from), side) / kt_dot(side, side);
        return along <= 0 ? s->from : along >= 1 ? s->to : kt_add_scaled(s->from, side, along);
    }
    const kt_vec3 spoke = kt_sub(point, s->centre);
    if (kt_cross(kt_sub(s->from, s->centre), spoke).z * s->radius > 0 &&
        kt_cross(spoke, kt_sub(s->to, s->centre)).z * s->radius > 0) {
        return kt_add_scaled(s->centre, kt_unit(spoke), fabs(s->radius));
    }
    return kt_distance(point, s->from) < kt_distance(point, s->to) ? s->from : s->to;
}

static double profile_distance(const kt_part_solid *solid, kt_vec3 point, uint32_t *face) {
    const kt_profile_segment *best = solid->segments;
    kt_vec3 foot = {0, 0, 0};
    double least = INFINITY;
    for (const kt_profile_segment *s = solid->segments; s < solid->segments + solid->segment_count; s++) {
        const kt_vec3 near = nearest_on(s, point);
        const double squared = kt_dot(kt_sub(point, near), kt_sub(point, near));
        if (s->face != KT_NONE && squared < least) {
            least = squared;
            best = s;
            foot = near;
        }
    }
    // At a corner, the two sides' normals together tell inside from outside, and the farther side is its
    // face.
    const kt_profile_segment *last = solid->segments + solid->segment_count - 1;
    const bool at_end = foot.x == best->to.x && foot.y == best->to.y;
    const bool at_start = foot.x == best->from.x && foot.y == best->from.y;
    const kt_profile_segment *other =
        at_end ? (best == last ? solid->segments : best + 1) : (best == solid->segments ? last : best - 1);
    const double own_height = kt_dot(normal_at(best, foot), kt_sub(point, foot));
    const double other_height = (at_end || at_start) && other->face != KT_NONE
                                    ? kt_dot(normal_at(other, foot), kt_sub(point, foot))
                                    : 0;
    *face = fabs(other_height) > fabs(own_height) ? other->face : best->face;
    return copysign(sqrt(least), own_height + other_height);
}

static double solid_distance(const kt_part_solid *solid, kt_vec3 p, uint32_t *face) {
    if (solid->height == 0) {
        return profile_distance(solid, (kt_vec3){sqrt(p.x * p.x + p.y * p.y), p.z, 0}, face);
    }
    const double side = profile_distance(solid, (kt_vec3){p.x, p.y, 0}, face);
    const bool upper = p.z > solid->height / 2;
    const double cap = upper ? p.z - solid->height : -p.z;
    *face = cap > side ? solid->bottom_face + upper : *face;
    return cap > side ? cap : side;
}

static double outside_box(const kt_box *box, kt_vec3 p) {
    const kt_box both = kt_box_add(*box, p);
    const kt_vec3 gap = kt_add(kt_sub(box->low, both.low), kt_sub(both.high, box->high));
    return gap.x > gap.y && gap.x > gap.z ? gap.x : gap.y > gap.z ? gap.y : gap.z;
}

double kt_part_distance(const kt_part *part, kt_vec3 point, uint32_t *face) {
    double distance = INFINITY;
    *face = 0;
    for (const kt_part_solid *solid = part->solids; solid < part->solids + part->solid_count; solid++) {
        const kt_vec3 local = kt_transform_point(&solid->unplacing, point);
        const double sign = solid->operation == KT_PART_CUT ? -1 : 1;
        if (outside_box(&solid->box, local) > fabs(distance)) {
            continue;
        }
        uint32_t own_face = 0;
        const double own = solid_distance(solid, local, &own_face);
        if (own < sign * distance) {
            distance = sign * own;
            *face = own_face;
        }
    }
    return distance;
}
