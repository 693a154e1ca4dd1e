#include "services/field/field.h"

enum {
    MOST_PROJECTION_STEPS = 12
};

#define PARALLEL 0.9999  // the cosine between normals that count as one
#define LEAST_SLOPE 1e-6 // a field that is flatter leads nowhere

// In touches.
#define IN_FACE 1e-3  // rounding, and no more
#define OFF_FACE 1e-6 // given to a point in a buried face, so that it has a sign
#define STEP_ASIDE 8  // clears every face that touches this one
#define STEP_THROUGH_FACE 2
#define STEP_OVER_EDGE 50 // gets inside even a 2 degree wedge

// No face of a model is likely to contain this direction.
static const kt_vec3 ASIDE = {0.5377, 0.6943, 0.4784};

kt_sample kt_field_settle(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    kt_sample sample = kt_field_measure(field, point, cursor);
    const double touch = kt_field_touch(field);
    if (sample.contested && fabs(sample.distance) < touch) {
        const bool ahead =
            kt_field_measure(field, kt_add_scaled(point, ASIDE, STEP_ASIDE * touch), cursor).distance < 0;
        const bool behind =
            kt_field_measure(field, kt_add_scaled(point, ASIDE, -STEP_ASIDE * touch), cursor).distance < 0;
        if (ahead == behind) {
            const double size = fmax(fabs(sample.distance), OFF_FACE * touch);
            sample.distance = ahead ? -size : size;
            sample.attained = false;
        }
    }
    return sample;
}

// A probe lies a touch or so from a surface, perhaps in the tip of an edge, which settling would step out of.
// So only one that lies in a face is settled.
static bool holds_probe(const kt_field *field, kt_vec3 probe, kt_cursor *cursor) {
    const double distance = kt_field_measure(field, probe, cursor).distance;
    const bool in_face = fabs(distance) < IN_FACE * kt_field_touch(field);
    return (in_face ? kt_field_settle(field, probe, cursor).distance : distance) < 0;
}

bool kt_field_confirms(const kt_field *field, const kt_sample *sample, kt_vec3 point, kt_cursor *cursor) {
    const double touch = kt_field_touch(field);
    const double beyond = sample->distance < 0 ? touch : -touch;
    const kt_vec3 probe = kt_add_scaled(kt_sample_foot(sample, point), kt_unit(sample->gradient), beyond);
    // The next query will be near this one's point, so the cursor is not led away to the foot.
    kt_cursor aside = *cursor;
    return holds_probe(field, probe, &aside) != (sample->distance < 0);
}

static bool sign_changes_at(const kt_field *field, kt_vec3 point, kt_vec3 direction, double touches,
                            kt_cursor *cursor) {
    const double step = touches * kt_field_touch(field);
    return holds_probe(field, kt_add_scaled(point, direction, step), cursor) !=
           holds_probe(field, kt_add_scaled(point, direction, -step), cursor);
}

// Newton's method. Stepping from one face to another and back creeps towards a sharp edge, so a step onto a
// second face is taken within the plane of the first.
bool kt_field_project(const kt_field *field, kt_vec3 *point, kt_cursor *cursor) {
    kt_vec3 at = *point;
    kt_vec3 last = {0, 0, 0};
    kt_vec3 across = {0, 0, 0}; // leads over an edge that the steps have run into
    for (int step = 0; step < MOST_PROJECTION_STEPS; step++) {
        const kt_sample sample = kt_field_measure(field, at, cursor);
        const kt_vec3 normal = kt_unit(sample.gradient);
        const double facing = kt_dot(normal, last);
        const kt_vec3 way = facing < 0 && facing > -PARALLEL ? kt_reject(normal, last) : normal;
        const double slope = kt_dot(sample.gradient, way);
        if (slope < LEAST_SLOPE || fabs(sample.distance) > KT_FIELD_FAR / 2) {
            return false;
        }
        at = kt_add_scaled(at, way, -sample.distance / slope);
        across = fabs(facing) < PARALLEL ? kt_unit(kt_add(normal, last)) : across;
        if (fabs(sample.distance) < kt_field_touch(field) / 4) {
            const bool found = !sample.contested ||
                               sign_changes_at(field, at, normal, STEP_THROUGH_FACE, cursor) ||
                               sign_changes_at(field, at, across, STEP_OVER_EDGE, cursor);
            *point = found ? at : *point;
            return found;
        }
        last = normal;
    }
    return false;
}

kt_field *kt_field_new(kt_arena *arena, size_t size, kt_measure *measure, kt_field *operand) {
    kt_field *field = kt_arena_allocate(arena, 1, size);
    if (!field) {
        return NULL;
    }
    *field = (kt_field){.measure = measure,
                        .operands = {operand},
                        .operand_scale = 1,
                        .bounds = operand ? operand->bounds : kt_box_empty(),
                        .unbounded = operand && operand->unbounded,
                        .tight_outside = !operand || operand->tight_outside,
                        .tight_inside = !operand || operand->tight_inside,
                        .finest = operand ? operand->finest : INFINITY};
    return field;
}
