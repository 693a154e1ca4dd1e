// Shapes whose distance has a closed form. A new one is a function here and a row of PRIMITIVES.
#include "services/field/outline.h"
#include "services/field/shapes.h"

#define ON_SIDE 1e-11 // of its length: only rounding keeps the point off it

typedef struct {
    kt_field field;
    kt_model_primitive sizes;
} primitive;

static const kt_model_primitive *sizes_of(const kt_field *field) {
    return &((const primitive *)field)->sizes;
}

static kt_sample exactly(double distance, kt_vec3 gradient) {
    return (kt_sample){.distance = distance, .gradient = gradient, .attained = true};
}

static kt_sample measure_box(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    (void)cursor;
    const kt_vec3 gap = kt_sub((kt_vec3){fabs(point.x), fabs(point.y), fabs(point.z)}, sizes_of(field)->half);
    if (gap.x > 0 || gap.y > 0 || gap.z > 0) {
        const kt_vec3 away = {gap.x > 0 ? copysign(gap.x, point.x) : 0,
                              gap.y > 0 ? copysign(gap.y, point.y) : 0,
                              gap.z > 0 ? copysign(gap.z, point.z) : 0};
        const double distance = kt_length(away);
        return exactly(distance, kt_scale(away, 1 / distance));
    }
    if (gap.x >= gap.y && gap.x >= gap.z) {
        return exactly(gap.x, (kt_vec3){copysign(1, point.x), 0, 0});
    }
    return gap.y >= gap.z ? exactly(gap.y, (kt_vec3){0, copysign(1, point.y), 0})
                          : exactly(gap.z, (kt_vec3){0, 0, copysign(1, point.z)});
}

static kt_sample measure_ball(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    (void)cursor;
    const double length = kt_length(point);
    return exactly(length - sizes_of(field)->half.x,
                   length > 0 ? kt_scale(point, 1 / length) : (kt_vec3){1, 0, 0});
}

// The nearest of some segments in the plane z = 0.
typedef struct {
    double squared;
    kt_vec3 away, along;
} nearest_side;

static void approach_side(nearest_side *nearest, kt_vec3 point, kt_vec3 from, kt_vec3 to) {
    const kt_vec3 along = kt_sub(to, from);
    const kt_vec3 from_start = kt_sub(point, from);
    const double ahead = kt_dot(from_start, along);
    const double squared_length = kt_dot(along, along);
    const double share = ahead <= 0 ? 0 : ahead >= squared_length ? 1 : ahead / squared_length;
    const kt_vec3 away = kt_add_scaled(from_start, along, -share);
    if (squared_length > 0 && kt_dot(away, away) < nearest->squared) {
        *nearest = (nearest_side){kt_dot(away, away), away, along};
    }
}

// On the side itself the way to it is rounding error, and the side's right-hand normal is taken.
static kt_sample sample_of_side(const nearest_side *nearest, bool inside) {
    const double distance = inside ? -sqrt(nearest->squared) : sqrt(nearest->squared);
    const bool on_side = nearest->squared < ON_SIDE * ON_SIDE * kt_dot(nearest->along, nearest->along);
    return exactly(distance, on_side ? kt_unit((kt_vec3){nearest->along.y, -nearest->along.x, 0})
                                     : kt_scale(nearest->away, 1 / distance));
}

static kt_sample measure_cone(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    (void)cursor;
    const kt_model_primitive *sizes = sizes_of(field);
    const double half = sizes->half.z;
    const kt_vec3 flat = {sqrt(point.x * point.x + point.y * point.y), point.z, 0};
    const kt_vec3 outline[4] = {
        {0, -half, 0}, {sizes->bottom, -half, 0}, {sizes->top, half, 0}, {0, half, 0}};
    nearest_side nearest = {.squared = INFINITY};
    for (int side = 0; side < 3; side++) {
        approach_side(&nearest, flat, outline[side], outline[side + 1]);
    }
    const bool inside = fabs(point.z) < half &&
                        flat.x < sizes->bottom + (sizes->top - sizes->bottom) * (point.z + half) / (2 * half);
    const kt_sample sample = sample_of_side(&nearest, inside);
    const kt_vec3 radial = flat.x > 0 ? (kt_vec3){point.x / flat.x, point.y / flat.x, 0} : (kt_vec3){1, 0, 0};
    return exactly(sample.distance,
                   (kt_vec3){radial.x * sample.gradient.x, radial.y * sample.gradient.x, sample.gradient.y});
}

static kt_measure *const PRIMITIVES[KT_MODEL_KIND_COUNT] = {
    [KT_MODEL_BOX] = measure_box,
    [KT_MODEL_BALL] = measure_ball,
    [KT_MODEL_CONE] = measure_cone,
};

kt_field *kt_field_primitive(kt_arena *arena, kt_model_kind kind, kt_model_primitive sizes) {
    kt_field *field = kt_field_new(arena, sizeof(primitive), PRIMITIVES[kind], NULL);
    if (field) {
        ((primitive *)field)->sizes = sizes;
        field->bounds = (kt_box){kt_scale(sizes.half, -1), sizes.half};
        field->finest =
            2 * fmin(fmin(sizes.half.x, sizes.half.y), sizes.half.z > 0 ? sizes.half.z : INFINITY);
    }
    return field;
}

static kt_sample measure_empty(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    (void)field;
    (void)point;
    (void)cursor;
    return exactly(KT_FIELD_FAR, (kt_vec3){1, 0, 0});
}

kt_field *kt_field_empty(kt_arena *arena) {
    return kt_field_new(arena, sizeof(kt_field), measure_empty, NULL);
}

typedef struct {
    kt_field field;
    kt_model_polygon sides;
} polygon_field;

static bool polygon_holds(const kt_model_polygon *sides, kt_vec3 point) {
    bool inside = false;
    for (const kt_vec3 *side = sides->ends; side < sides->ends + 2 * sides->side_count; side += 2) {
        if ((side[0].y > point.y) != (side[1].y > point.y)) {
            const double share = (point.y - side[0].y) / (side[1].y - side[0].y);
            inside ^= point.x < side[0].x + share * (side[1].x - side[0].x);
        }
    }
    return inside;
}

static kt_sample measure_polygon(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    (void)cursor;
    const kt_model_polygon *sides = &((const polygon_field *)field)->sides;
    nearest_side nearest = {.squared = KT_FIELD_FAR * KT_FIELD_FAR};
    for (uint32_t side = 0; side < sides->side_count; side++) {
        approach_side(&nearest, point, sides->ends[2 * side], sides->ends[2 * side + 1]);
    }
    kt_sample sample = sample_of_side(&nearest, polygon_holds(sides, point));
    const double touch = kt_field_touch(field);
    // Loops may run either way round, so only a step aside tells which normal of a side points out.
    if (fabs(sample.distance) < touch &&
        polygon_holds(sides, kt_add_scaled(point, sample.gradient, 2 * touch))) {
        sample.gradient = kt_scale(sample.gradient, -1);
    }
    return sample;
}

kt_field *kt_field_polygon(kt_arena *arena, kt_model_polygon polygon, const kt_transform *placement) {
    kt_model_polygon sides;
    if (!kt_polygon_outline(&sides, arena, polygon, placement)) {
        return NULL;
    }
    if (sides.side_count == 0) {
        return kt_field_empty(arena);
    }
    kt_field *field = kt_field_new(arena, sizeof(polygon_field), measure_polygon, NULL);
    if (!field) {
        return NULL;
    }
    ((polygon_field *)field)->sides = sides;
    field->bounds = kt_box_of(sides.ends, 2 * (size_t)sides.side_count);
    const kt_vec3 size = kt_sub(field->bounds.high, field->bounds.low);
    field->finest = fmin(size.x, size.y) > 0 ? fmin(size.x, size.y) : INFINITY;
    return field;
}
