// Shapes that measure their operand at another point: transforms, extrusions and revolutions.
#include "common/geometry/linear.h"
#include "services/field/shapes.h"

// A rotation that OpenSCAD has printed with six digits is still a rotation.
#define EVEN_STRETCH 1e-5
// An extrusion that tapers to a point ends in a top this small, so that its map can be inverted.
#define LEAST_TAPER 1e-6

kt_stretch kt_transform_stretch(const kt_transform *transform) {
    kt_symmetric3 square = {0};
    for (int row = 0; row < 3; row++) {
        kt_symmetric3_add(&square, transform->rows[row], 1);
    }
    const kt_eigen3 eigen = kt_symmetric3_eigen(&square);
    const double least = sqrt(fmax(eigen.values[0], 0));
    const double most = sqrt(eigen.values[2]);
    return (kt_stretch){least, most, most - least <= EVEN_STRETCH * most};
}

typedef struct {
    kt_field field;
    kt_transform inverse;
    kt_stretch stretch;
} transformed;

static kt_sample measure_transformed(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    const transformed *shape = (const transformed *)field;
    kt_sample sample =
        kt_field_measure(field->operands[0], kt_transform_point(&shape->inverse, point), cursor);
    const kt_vec3 *rows = shape->inverse.rows;
    const kt_vec3 slope = kt_scale(sample.gradient, shape->stretch.least);
    sample.gradient =
        kt_add_scaled(kt_add_scaled(kt_scale(rows[0], slope.x), rows[1], slope.y), rows[2], slope.z);
    sample.distance *= shape->stretch.least;
    sample.slack *= shape->stretch.least;
    sample.attained = sample.attained && shape->stretch.even;
    // Evenness that is a few digits short would show in an exact distance.
    sample.slack +=
        shape->stretch.even ? fabs(sample.distance) * (1 - shape->stretch.least / shape->stretch.most) : 0;
    return sample;
}

kt_field *kt_field_transformed(kt_arena *arena, kt_field *operand, const kt_transform *transform) {
    kt_field *field = operand ? kt_field_new(arena, sizeof(transformed), measure_transformed, operand) : NULL;
    if (!field) {
        return NULL;
    }
    const kt_stretch stretch = kt_transform_stretch(transform);
    ((transformed *)field)->inverse = kt_transform_inverse(transform);
    ((transformed *)field)->stretch = stretch;
    field->operand_scale = stretch.most;
    field->finest *= stretch.least;
    field->bulge = stretch.even ? operand->bulge * stretch.least : 0;
    field->tight_outside = field->tight_outside && stretch.even;
    field->tight_inside = field->tight_inside && stretch.even;
    field->bounds = kt_box_transformed(operand->bounds, transform);
    return field;
}

typedef struct {
    kt_field field;
    kt_model_extrusion sweep;
    double lean; // the most that the wall moves sideways for each unit of height; 0 for a prism
} extruded;

// A bound on the distance to a twisted or tapered wall: the distance within the slice, less the lean.
static kt_sample measure_leaning_wall(const extruded *shape, kt_vec3 point, kt_cursor *cursor) {
    const kt_model_extrusion *sweep = &shape->sweep;
    const double share = fmin(fmax((point.z - sweep->bottom) / sweep->height, 0), 1);
    const double wide = 1 + share * (sweep->scale_x - 1);
    const double deep = 1 + share * (sweep->scale_y - 1);
    const double cosine = cos(share * sweep->twist);
    const double sine = sin(share * sweep->twist);
    const double x = point.x / wide;
    const double y = point.y / deep;
    const kt_vec3 flat = {cosine * x - sine * y, sine * x + cosine * y, 0};
    kt_sample sample = kt_field_measure(shape->field.operands[0], flat, cursor);
    const double along_x = cosine * sample.gradient.x + sine * sample.gradient.y;
    const double along_y = cosine * sample.gradient.y - sine * sample.gradient.x;
    const double rise = sweep->twist * (along_y * x - along_x * y) -
                        along_x * x * (sweep->scale_x - 1) / wide - along_y * y * (sweep->scale_y - 1) / deep;
    const double factor = fmin(wide, deep) / hypot(1, shape->lean);
    sample.gradient = kt_scale((kt_vec3){along_x / wide, along_y / deep, rise / sweep->height}, factor);
    sample.gradient = kt_scale(sample.gradient, 1 / fmax(1, kt_length(sample.gradient)));
    sample.distance *= factor;
    sample.attained = false;
    return sample;
}

static kt_sample measure_extruded(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    const extruded *shape = (const extruded *)field;
    kt_sample wall = shape->lean > 0
                         ? measure_leaning_wall(shape, point, cursor)
                         : kt_field_measure(field->operands[0], (kt_vec3){point.x, point.y, 0}, cursor);
    const double above_middle = point.z - shape->sweep.bottom - shape->sweep.height / 2;
    const double cap = fabs(above_middle) - shape->sweep.height / 2;
    const kt_vec3 up = {0, 0, copysign(1, above_middle)};
    if (cap > 0 && wall.distance > 0 && shape->lean == 0) {
        const double distance = sqrt(cap * cap + wall.distance * wall.distance);
        wall.gradient = kt_add_scaled(kt_scale(wall.gradient, wall.distance / distance), up, cap / distance);
        wall.distance = distance;
    } else if (cap > wall.distance) {
        return (kt_sample){.distance = cap, .gradient = up, .attained = shape->lean == 0};
    }
    return wall;
}

kt_field *kt_field_extrusion(kt_arena *arena, kt_field *profile, kt_model_extrusion extrusion) {
    if (!profile || kt_box_is_void(profile->bounds)) {
        return profile ? kt_field_empty(arena) : NULL;
    }
    kt_field *field = kt_field_new(arena, sizeof(extruded), measure_extruded, profile);
    if (!field) {
        return NULL;
    }
    extrusion.scale_x = fmax(extrusion.scale_x, LEAST_TAPER);
    extrusion.scale_y = fmax(extrusion.scale_y, LEAST_TAPER);
    kt_box box = profile->bounds;
    const double reach = hypot(fmax(-box.low.x, box.high.x), fmax(-box.low.y, box.high.y));
    const double turning = fabs(extrusion.twist) * fmax(1, fmax(extrusion.scale_x, extrusion.scale_y));
    const double tapering = fmax(fabs(extrusion.scale_x - 1), fabs(extrusion.scale_y - 1));
    ((extruded *)field)->sweep = extrusion;
    ((extruded *)field)->lean = reach * (turning + tapering) / extrusion.height;
    if (turning > 0) {
        box = (kt_box){{-reach, -reach, 0}, {reach, reach, 0}};
    }
    const double top = extrusion.bottom + extrusion.height;
    box.low.z = box.high.z = extrusion.bottom;
    field->bounds =
        kt_box_join(box, (kt_box){{box.low.x * extrusion.scale_x, box.low.y * extrusion.scale_y, top},
                                  {box.high.x * extrusion.scale_x, box.high.y * extrusion.scale_y, top}});
    field->finest = fmin(field->finest, extrusion.height);
    if (turning + tapering > 0) {
        field->tight_outside = field->tight_inside = false;
    }
    return field;
}

typedef struct {
    kt_field field;
    double start, step; // radians: where the first flat side begins, and what each spans; 0 if round
} revolved;

static kt_sample measure_revolved(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    const revolved *shape = (const revolved *)field;
    const double radius = sqrt(point.x * point.x + point.y * point.y);
    kt_vec3 radial = radius > 0 ? (kt_vec3){point.x / radius, point.y / radius, 0} : (kt_vec3){1, 0, 0};
    double shrink = 1;
    if (shape->step > 0) {
        double turn = atan2(point.y, point.x) - shape->start;
        turn -= 2 * M_PI * floor(turn / (2 * M_PI));
        const double facing = shape->start + (floor(turn / shape->step) + 0.5) * shape->step;
        radial = (kt_vec3){cos(facing), sin(facing), 0};
        shrink = cos(shape->step / 2);
    }
    const kt_vec3 flat = {kt_dot(point, radial) / shrink, point.z, 0};
    kt_sample sample = kt_field_measure(field->operands[0], flat, cursor);
    // A side of the profile that lies on the axis sweeps no surface.
    if (kt_sample_foot(&sample, flat).x < kt_field_touch(field) && sample.distance < kt_field_touch(field)) {
        sample.attained = false;
        sample.contested = true;
    }
    sample.gradient =
        (kt_vec3){radial.x * sample.gradient.x, radial.y * sample.gradient.x, shrink * sample.gradient.y};
    sample.distance *= shrink;
    sample.attained = sample.attained && shape->step == 0;
    return sample;
}

// A prism round the z axis that holds every direction from `start` through `angle`, out to `reach`.
static kt_field *sector(kt_arena *arena, double start, double angle, kt_box box) {
    enum {
        CHORDS = 4
    };
    const double reach = 3 * box.high.x;
    kt_vec3 ends[2 * (CHORDS + 2)] = {{0, 0, 0}};
    for (int k = 0; k <= CHORDS; k++) {
        const double turn = start + angle * k / CHORDS;
        ends[2 * k + 1] = ends[2 * k + 2] = (kt_vec3){reach * cos(turn), reach * sin(turn), 0};
    }
    const kt_transform in_place = kt_transform_identity();
    kt_field *outline = kt_field_polygon(arena, (kt_model_polygon){ends, CHORDS + 2}, &in_place);
    const double height = box.high.z - box.low.z;
    return kt_field_extrusion(arena, outline, (kt_model_extrusion){box.low.z - height, 3 * height, 0, 1, 1});
}

kt_field *kt_field_revolution(kt_arena *arena, kt_field *profile, kt_model_revolution revolution) {
    if (!profile || kt_box_is_void(profile->bounds)) {
        return profile ? kt_field_empty(arena) : NULL;
    }
    kt_field *field = kt_field_new(arena, sizeof(revolved), measure_revolved, profile);
    if (!field) {
        return NULL;
    }
    const kt_box box = profile->bounds;
    const double angle = fabs(revolution.angle);
    const bool whole = angle >= 2 * M_PI;
    field->bounds = (kt_box){{-box.high.x, -box.high.x, box.low.y}, {box.high.x, box.high.x, box.high.y}};
    field->tight_inside = field->tight_inside && box.low.x > KT_FIELD_TOUCH * box.high.x;
    if (revolution.sides) {
        // As in OpenSCAD 2021, a whole turn starts on the negative x axis, and a part of one rounds its sides
        // down.
        ((revolved *)field)->start = whole ? M_PI : fmin(revolution.angle, 0);
        ((revolved *)field)->step = angle / fmax(1, floor(revolution.sides * angle / (2 * M_PI) + 1e-9));
        field->tight_outside = field->tight_inside = false;
    }
    return whole ? field
                 : kt_field_intersection(arena, field,
                                         sector(arena, fmin(revolution.angle, 0), angle, field->bounds));
}
