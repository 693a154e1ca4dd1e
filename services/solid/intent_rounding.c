// Rounds radii, cone angles and the distances between parallel planes.
#include "services/solid/intent_proposals.h"

// Of the step. A size known less well than this could as well be the next multiple.
#define MOST_DOUBT 0.2
#define ANGLE_STEP (0.5 * KT_DEGREE) // of a half angle, so that the full angle is whole degrees

enum {
    // A plane's distance is tried from this many of the largest planes parallel to it. More would find a
    // round number by chance.
    MOST_DATUMS = 3
};

static bool propose_rounded(kt_refit *refit, kt_constraint constraint, double value, double step) {
    constraint.condition.value = step * round(value / step);
    if (constraint.condition.value == 0) {
        return false;
    }
    const kt_verdict verdict = kt_refit_test(refit, &constraint);
    const bool fits = verdict.passes && fmax(verdict.angle_doubt, verdict.length_doubt) <= MOST_DOUBT * step;
    if (fits) {
        kt_refit_propose(refit, &constraint);
    }
    return fits;
}

static void round_distance(kt_refit *refit, uint32_t face, double step) {
    const kt_surface *plane = &refit->faces.items[face].surface;
    for (uint32_t earlier = 0, tried = 0; earlier < face && tried < MOST_DATUMS; earlier++) {
        const kt_surface *datum = &refit->faces.items[earlier].surface;
        if (datum->kind != KT_SURFACE_PLANE || refit->faces.items[earlier].parameter_count == 0 ||
            kt_length(kt_cross(datum->axis, plane->axis)) > KT_SETTLED) {
            continue;
        }
        const double distance = kt_dot(kt_sub(plane->point, datum->point), datum->axis);
        const bool coplanar = fabs(distance) < KT_SETTLED * refit->faces.size;
        if (coplanar ||
            propose_rounded(
                refit, kt_constraint_make(refit, KT_RELATION_DISTANCE, KT_FORM_PLANE_OFFSET, earlier, face),
                distance, step)) {
            return;
        }
        tried++;
    }
}

void kt_propose_round_sizes(kt_refit *refit, double step) {
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        const kt_intent_face *face = &refit->faces.items[i];
        const kt_surface *surface = &face->surface;
        if (face->parameter_count == 0) {
            continue;
        }
        if (surface->kind == KT_SURFACE_PLANE) {
            round_distance(refit, i, step);
        } else if (surface->kind == KT_SURFACE_CONE) {
            propose_rounded(refit, kt_constraint_make(refit, KT_RELATION_ANGLE, KT_FORM_HALF_ANGLE, i, i),
                            surface->half_angle, ANGLE_STEP);
        } else {
            const bool by_diameter = surface->kind != KT_SURFACE_TORUS && face->wraps;
            const kt_relation_kind kind = by_diameter ? KT_RELATION_DIAMETER : KT_RELATION_RADIUS;
            propose_rounded(refit, kt_constraint_make(refit, kind, KT_FORM_RADIUS, i, i), surface->radius,
                            by_diameter ? step / 2 : step);
        }
    }
}
