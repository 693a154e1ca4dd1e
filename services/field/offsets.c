// The paper's hypersphere offsets, and the shells and fillets made of them.
//
// On the side that an offset grows towards, it needs its operand's true distance d. Then d - r is the
// offset's own distance beyond its surface, and a bound on it within.
#include "services/field/boundary.h"
#include "services/field/shapes.h"

// A wall exactly as thick as a fillet's ball shrinks to nothing and would be lost. Shrinking it this many
// touches less leaves a sheet to grow back from.
#define FILLET_SPARE 2

typedef struct {
    kt_field field;
    double side; // 1 outwards, -1 inwards
    double radius;
    double spare; // touches to take off the radius
} offset;

// The operand's sample, with distances counted towards the side that grows.
static kt_sample measure_towards(const offset *shape, kt_vec3 point, kt_cursor *cursor) {
    const kt_field *operand = shape->field.operands[0];
    kt_sample sample = kt_field_settle(operand, point, cursor);
    if (!sample.attained && shape->side * sample.distance > 0 && shape->field.needs_operand_boundary) {
        sample = kt_boundary_tighten(operand, sample, point, cursor);
    }
    return shape->side > 0 ? sample : kt_sample_negated(sample);
}

static kt_sample measure_offset(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    const offset *shape = (const offset *)field;
    const double spare = shape->spare * kt_field_touch(field);
    kt_sample sample = measure_towards(shape, point, cursor);
    sample.distance -= shape->radius - spare;
    sample.slack += spare;
    sample.attained = sample.distance >= 0;
    sample.contested = false;
    return shape->side > 0 ? sample : kt_sample_negated(sample);
}

static kt_sample measure_shell(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    const offset *shape = (const offset *)field;
    kt_sample sample = measure_towards(shape, point, cursor);
    if (sample.distance < shape->radius / 2) {
        return kt_sample_negated(sample);
    }
    sample.distance -= shape->radius;
    sample.attained = sample.distance >= 0;
    sample.contested = false;
    return sample;
}

static kt_field *grow(kt_arena *arena, kt_field *operand, double length, kt_measure *measure) {
    kt_field *field = operand ? kt_field_new(arena, sizeof(offset), measure, operand) : NULL;
    if (field) {
        ((offset *)field)->side = copysign(1, length);
        ((offset *)field)->radius = fabs(length);
        field->needs_operand_boundary = length > 0 ? !operand->tight_outside : !operand->tight_inside;
    }
    return field;
}

static kt_field *offset_with_spare(kt_arena *arena, kt_field *operand, double radius, double spare) {
    kt_field *field = radius == 0 ? NULL : grow(arena, operand, radius, measure_offset);
    if (!field) {
        return radius == 0 ? operand : NULL;
    }
    ((offset *)field)->spare = spare;
    // Shrinking to a plane or a point is not yet empty.
    const double margin = (operand->unbounded ? -radius : radius) + (spare > 0 ? 1e-9 * fabs(radius) : 0);
    field->bounds = kt_box_grown(operand->bounds, margin);
    field->tight_outside = radius > 0;
    field->tight_inside = radius < 0;
    field->bulge = radius > 0 ? operand->bulge + radius : 0;
    field->finest = radius > 0 ? operand->finest + 2 * radius : operand->finest;
    return field;
}

kt_field *kt_field_offset(kt_arena *arena, kt_field *operand, double radius) {
    return offset_with_spare(arena, operand, radius, 0);
}

kt_field *kt_field_shell(kt_arena *arena, kt_field *operand, double thickness) {
    kt_field *field = grow(arena, operand, thickness, measure_shell);
    if (field) {
        const bool spreads = (thickness > 0) != operand->unbounded;
        field->bounds = kt_box_grown(operand->bounds, spreads ? fabs(thickness) : 0);
        field->unbounded = false;
        field->tight_outside = thickness > 0 ? operand->tight_inside : operand->tight_outside;
        field->tight_inside = false;
        field->finest = fmin(fabs(thickness), operand->finest);
    }
    return field;
}

kt_field *kt_field_fillet(kt_arena *arena, kt_field *operand, kt_model_fillet radii) {
    const double spare = radii.convex > 0 ? FILLET_SPARE : 0;
    kt_field *grown = kt_field_offset(arena, operand, radii.concave);
    kt_field *shrunk = offset_with_spare(arena, grown, -(radii.convex + radii.concave), spare);
    kt_field *field = offset_with_spare(arena, shrunk, radii.convex, spare);
    if (field) {
        // A rounded edge needs a few cells across, as a wall of its radius would.
        const double least =
            fmin(radii.convex > 0 ? radii.convex : INFINITY, radii.concave > 0 ? radii.concave : INFINITY);
        field->finest = fmin(operand->finest, least);
    }
    return field;
}
