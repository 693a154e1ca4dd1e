#include "services/comparison/inspection/dimensions.h"

#include "services/comparison/inspection/zones.h"

enum {
    FEWEST_PATCHES = 8
};

// A size can be told from a piece of a face. A zone is a claim about all of it.
static const double SIZE_COVERAGE = 0.25;
static const double ZONE_COVERAGE = 0.5;
// Standard uncertainties that must fit between the middle of the limits and either one. A perfect part then
// fails a check by chance less than once in ten thousand.
static const double CAPABLE = 4;

typedef struct {
    double value, uncertainty; // one standard deviation
} estimate;

static const estimate NONE = {NAN, NAN};

// Noise only ever widens a zone, so the width that it fills alone is given as two deviations. The range of n
// normal values stays within twice the root of 2 ln n of theirs.
static estimate of_patches(const kt_face_fit *fit, double zone, double other_uncertainty) {
    if (fit->patch_count < FEWEST_PATCHES) {
        return NONE;
    }
    double variance = 0;
    for (uint32_t i = 0; i < KT_MOST_IN_A_PATCH; i++) {
        variance += fit->median_variance / (i + 1) * fit->patches_of_size[i] / fit->patch_count;
    }
    return (estimate){zone, hypot(sqrt(variance * 2 * log(fit->patch_count)), other_uncertainty)};
}

// A zone about a given place is twice its farthest point's distance, so the reach of the noise stands as one
// deviation. It is wider than a range: one stray patch moves both sides.
static estimate position_of_plane(const kt_nominal *nominal, const kt_face *face, const kt_face_fit *fit,
                                  const kt_covariance *frame) {
    if (fit->patch_count < FEWEST_PATCHES) {
        return NONE;
    }
    double of_frame = 0;
    for (uint32_t i = 0; i < fit->patch_count; i++) {
        of_frame = fmax(of_frame, kt_frame_variance(frame, nominal, fit->patches[i], face->surface.axis));
    }
    kt_error_group groups[KT_MOST_IN_A_PATCH];
    for (uint32_t i = 0; i < KT_MOST_IN_A_PATCH; i++) {
        groups[i] = (kt_error_group){fit->median_variance / (i + 1) + of_frame, fit->patches_of_size[i]};
    }
    return (estimate){kt_zone_around(&face->surface, fit->patches, fit->patch_count),
                      kt_farthest_along(groups, KT_MOST_IN_A_PATCH)};
}

// Of an axis, or of a sphere's centre, from that of `about`, whose own place has `other_variance`.
static estimate offset_of_line(const kt_face_fit *fit, const kt_surface *about, double other_variance) {
    const double variance = fit->line_uncertainty * fit->line_uncertainty + other_variance;
    return (estimate){kt_zone_around(about, fit->line, fit->line_count),
                      kt_farthest_across((kt_error_group){variance, fit->line_count})};
}

static estimate position_of_line(const kt_nominal *nominal, const kt_face *face, const kt_face_fit *fit,
                                 const kt_covariance *frame) {
    const kt_vec3 u = kt_perpendicular(face->surface.axis);
    const kt_vec3 ways[] = {u, kt_cross(face->surface.axis, u), face->surface.axis};
    double of_frame = 0;
    for (uint32_t i = 0; i < fit->line_count; i++) {
        double variance = 0;
        for (int k = 0; k < (face->surface.kind == KT_SURFACE_SPHERE ? 3 : 2); k++) {
            variance += kt_frame_variance(frame, nominal, fit->line[i], ways[k]);
        }
        of_frame = fmax(of_frame, variance);
    }
    return offset_of_line(fit, &face->surface, of_frame);
}

static estimate distance_between(const kt_face *face, const kt_face_fit *fit, const kt_face *other,
                                 const kt_face_fit *other_fit) {
    const kt_vec3 from = kt_surface_project(&fit->surface, face->surface.point);
    const double lever = kt_length(kt_reject(kt_sub(from, other->surface.point), other->surface.axis));
    return (estimate){fabs(kt_surface_distance(&other_fit->surface, from)),
                      hypot(hypot(fit->size_uncertainty, other_fit->size_uncertainty),
                            lever * other_fit->tilt_uncertainty)};
}

// Parallelism or perpendicularity: the zone's direction is the datum's, and its place is free.
static estimate orientation(const kt_face *face, const kt_face_fit *fit, const kt_face_fit *datum) {
    const kt_vec3 direction = datum->surface.axis;
    const bool in_line = fabs(kt_dot(face->surface.axis, direction)) > M_SQRT1_2;
    if (face->surface.kind == KT_SURFACE_PLANE) {
        const double zone = in_line
                                ? kt_zone_across(direction, fit->patches, fit->patch_count)
                                : kt_zone_between(fit->surface, &direction, fit->patches, fit->patch_count);
        return of_patches(fit, zone, face->side * datum->tilt_uncertainty);
    }
    return (estimate){(in_line ? kt_zone_along : kt_zone_across)(direction, fit->line, fit->line_count),
                      hypot(2 * fit->line_uncertainty, face->length * datum->tilt_uncertainty)};
}

static estimate relation(const kt_check *check, const kt_face *faces, const kt_face_fit *fits) {
    const kt_face *face = &faces[check->face];
    const kt_face_fit *fit = &fits[check->face];
    const kt_face_fit *other = &fits[check->reference];
    if (check->kind == KT_CHECK_DISTANCE) {
        return distance_between(face, fit, &faces[check->reference], other);
    }
    if (check->kind == KT_CHECK_COAXIALITY) {
        const double lever =
            kt_distance(face->surface.point, faces[check->reference].surface.point) + face->length / 2;
        return offset_of_line(fit, &other->surface,
                              pow(other->shift_uncertainty, 2) + pow(lever * other->tilt_uncertainty, 2));
    }
    return orientation(face, fit, other);
}

static estimate own_value(const kt_check *check, const kt_nominal *nominal, const kt_face_fit *fit,
                          const kt_covariance *frame) {
    const kt_face *face = &nominal->faces[check->face];
    switch (check->kind) {
    case KT_CHECK_DIAMETER:
        return (estimate){2 * fit->surface.radius, 2 * fit->size_uncertainty};
    case KT_CHECK_RADIUS:
        return (estimate){fit->surface.radius, fit->size_uncertainty};
    case KT_CHECK_ANGLE:
        return (estimate){2 * fit->surface.half_angle / KT_DEGREE, 2 * fit->angle_uncertainty / KT_DEGREE};
    case KT_CHECK_POSITION:
        return (face->surface.kind == KT_SURFACE_PLANE ? position_of_plane : position_of_line)(nominal, face,
                                                                                               fit, frame);
    default:
        return of_patches(fit, kt_zone_between(fit->surface, NULL, fit->patches, fit->patch_count), 0);
    }
}

// A scanner rounds a curve that is tighter than its edge band, as it does an edge.
static bool is_resolved(const kt_face *face, const kt_face_fit *fit, double edge_band) {
    const bool curved = face->surface.kind != KT_SURFACE_PLANE && face->surface.kind != KT_SURFACE_CONE;
    return fit->fitted && (!curved || face->surface.radius >= edge_band);
}

// Negative inside them.
static double beyond_limits(const kt_check *check, double value) {
    return fmax(value - check->limits.upper, check->limits.lower - value);
}

// How far a sound part's value is from a limit. With one limit a size may be drawn on it, and made well
// inside.
static double room_within(const kt_check *check, double beyond) {
    const kt_limits limits = check->limits;
    if (isfinite(limits.upper - limits.lower)) {
        return (limits.upper - limits.lower) / 2;
    }
    const double as_drawn = fabs(beyond_limits(check, check->nominal));
    return kt_check_is_size(check->kind) ? fmax(as_drawn, -beyond) : as_drawn;
}

// A large uncertainty is itself unsure, so such a value fails only on a face that is plainly not as drawn, or
// that the limits ask not to be.
static kt_outcome judge(const kt_check *check, estimate found, bool differs) {
    const double beyond = beyond_limits(check, found.value);
    if (CAPABLE * found.uncertainty <= room_within(check, beyond)) {
        return beyond > 0 ? KT_OUTCOME_FAIL : KT_OUTCOME_PASS;
    }
    const bool suspect = differs || beyond_limits(check, check->nominal) > 0;
    return suspect && beyond > CAPABLE * found.uncertainty ? KT_OUTCOME_FAIL : KT_OUTCOME_TOO_UNCERTAIN;
}

kt_measurement kt_check_measure(const kt_check *check, const kt_deviation *deviation,
                                const kt_face_fits *fits, const kt_covariance *frame) {
    const kt_face *faces = deviation->nominal->faces;
    const uint32_t other = check->reference == KT_NONE ? check->face : check->reference;
    kt_measurement result = {KT_OUTCOME_UNSEEN, NAN, NAN,
                             fmin(fits->items[check->face].coverage, fits->items[other].coverage)};
    if (result.coverage < SIZE_COVERAGE) {
        return result;
    }
    estimate found = NONE;
    if (is_resolved(&faces[check->face], &fits->items[check->face], deviation->edge_band) &&
        is_resolved(&faces[other], &fits->items[other], deviation->edge_band)) {
        found = check->reference == KT_NONE
                    ? own_value(check, deviation->nominal, &fits->items[check->face], frame)
                    : relation(check, faces, fits->items);
    }
    if (!isfinite(found.value) || !isfinite(found.uncertainty)) {
        result.outcome = KT_OUTCOME_TOO_SMALL;
        return result;
    }
    const kt_outcome outcome = judge(check, found,
                                     fits->items[check->face].differs || fits->items[other].differs ||
                                         !kt_check_is_size(check->kind));
    // What is seen of a face can fail its zone, but cannot pass it.
    if (outcome == KT_OUTCOME_FAIL || kt_check_is_size(check->kind) ||
        fits->items[check->face].coverage >= ZONE_COVERAGE) {
        result = (kt_measurement){outcome, found.value, 2 * found.uncertainty, result.coverage};
    }
    return result;
}
