// Complement, union and intersection. The lesser of two distances is the union's outside it; inside, the
// nearest face may be buried in the other operand, and it is only a bound. An intersection is the reverse.
#include "services/field/shapes.h"

static kt_sample measure_complement(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    return kt_sample_negated(kt_field_measure(field->operands[0], point, cursor));
}

kt_field *kt_field_complement(kt_arena *arena, kt_field *operand) {
    kt_field *field = operand ? kt_field_new(arena, sizeof *field, measure_complement, operand) : NULL;
    if (field) {
        field->unbounded = !operand->unbounded;
        field->tight_outside = operand->tight_inside;
        field->tight_inside = operand->tight_outside;
    }
    return field;
}

// At most the signed distance to the operand, times `sign`.
static double least_possible(const kt_field *operand, kt_vec3 point, double sign) {
    if (operand->unbounded == (sign > 0)) {
        return -INFINITY;
    }
    const double gap = kt_box_gap(&operand->bounds, point);
    return gap > 0 ? gap : -INFINITY;
}

// The operand whose distance, times `sign`, is least.
static inline kt_sample measure_least(const kt_field *field, kt_vec3 point, kt_cursor *cursor, double sign) {
    const double least[2] = {least_possible(field->operands[0], point, sign),
                             least_possible(field->operands[1], point, sign)};
    const int first = least[1] < least[0];
    const double touch = kt_field_touch(field);
    kt_sample samples[2];
    samples[0] = kt_field_measure(field->operands[first], point, cursor);
    if (least[!first] > fabs(samples[0].distance) + touch) {
        return samples[0];
    }
    samples[1] = kt_field_measure(field->operands[!first], point, cursor);
    const int winner = sign * samples[1].distance < sign * samples[0].distance;
    kt_sample sample = samples[winner];
    const double ours = sign * sample.distance;
    const double other = sign * samples[!winner].distance;
    if (other <= fabs(ours) + touch) {
        sample.contested = true;
        sample.attained = sample.attained && ours > touch;
    }
    const double other_slack = samples[!winner].slack - (other - ours);
    sample.slack = other_slack > sample.slack ? other_slack : sample.slack;
    return sample;
}

static kt_sample measure_union(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    return measure_least(field, point, cursor, 1);
}

static kt_sample measure_intersection(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    return measure_least(field, point, cursor, -1);
}

static kt_field *combine(kt_arena *arena, kt_field *first, kt_field *second, bool is_union) {
    kt_field *field = first && second ? kt_field_new(arena, sizeof *field,
                                                     is_union ? measure_union : measure_intersection, first)
                                      : NULL;
    if (!field) {
        return NULL;
    }
    field->operands[1] = second;
    field->finest = fmin(first->finest, second->finest);
    // Beyond its box, an operand that confines the result decides it alone.
    const bool confines[2] = {first->unbounded == is_union, second->unbounded == is_union};
    field->unbounded = (confines[0] || confines[1]) == is_union;
    const kt_box joined = kt_box_join(first->bounds, second->bounds);
    field->bounds = confines[0] && confines[1] ? kt_box_common(first->bounds, second->bounds)
                    : confines[0]              ? first->bounds
                    : confines[1]              ? second->bounds
                                               : joined;
    const double margin = KT_FIELD_TOUCH * kt_box_span(joined);
    const bool apart = !confines[0] && !confines[1] &&
                       kt_box_is_void(kt_box_common(kt_box_grown(first->bounds, margin), second->bounds));
    field->tight_outside = first->tight_outside && second->tight_outside && (is_union || apart);
    field->tight_inside = first->tight_inside && second->tight_inside && (!is_union || apart);
    return field;
}

kt_field *kt_field_intersection(kt_arena *arena, kt_field *first, kt_field *second) {
    return combine(arena, first, second, false);
}

static kt_vec3 middle_of(const kt_field *field) {
    return kt_box_is_void(field->bounds) ? (kt_vec3){0, 0, 0} : kt_box_centre(field->bounds);
}

static int compare_along(const void *first, const void *second, void *axis) {
    const double a = kt_coordinate(middle_of(*(kt_field *const *)first), *(const int *)axis);
    const double b = kt_coordinate(middle_of(*(kt_field *const *)second), *(const int *)axis);
    return (a > b) - (a < b);
}

// Halved by place, so that a query passes over most of a thousand holes by their boxes.
kt_field *kt_field_union(kt_arena *arena, kt_field **operands, size_t count) {
    if (count <= 1) {
        return count ? operands[0] : kt_field_empty(arena);
    }
    kt_box middles = kt_box_empty();
    for (size_t i = 0; i < count; i++) {
        if (!operands[i]) {
            return NULL;
        }
        middles = kt_box_add(middles, middle_of(operands[i]));
    }
    int axis = kt_longest_axis(kt_sub(middles.high, middles.low));
    qsort_r(operands, count, sizeof(kt_field *), compare_along, &axis);
    kt_field *lower = kt_field_union(arena, operands, count / 2);
    return combine(arena, lower, kt_field_union(arena, operands + count / 2, count - count / 2), true);
}
