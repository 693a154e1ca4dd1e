// Relations between faces anywhere on the part. Faces are taken largest first; each joins the class of an
// earlier one (same direction, axis, plane, radius or angle) or leads a class of its own.
#include "services/solid/intent_proposals.h"

// A test that could not see a departure of this size is no evidence of intent.
#define MOST_ANGLE_DOUBT (1.5 * KT_DEGREE)
#define MOST_PLACE_DOUBT 0.005 // of the part's size
#define MOST_RADIUS_DOUBT 0.05 // of the radius
#define MOST_AXIS_DOUBT 0.15   // of the radius: the axis of a short arc, such as the tip of a tooth
// The more classes a face is tried against, the likelier a chance match, so past this many the doubt
// allowed shrinks in proportion.
#define TRUSTED_CLASSES 4.0
// A pair that misses by this many times the doubt allowed is not worth testing.
#define NEAR_DOUBTS 5.0
// A face that fits two classes joins the better only if that is e^2 times as likely.
#define CLEAR_LEAD 4.0

typedef struct {
    uint32_t face, members;
} leader;

typedef KT_LIST(leader) leader_list;

typedef struct {
    kt_relation_kind kind;
    kt_form form;
    // Of the space in which a chance match would have to fall. Parallel counts 1, since the flanks of a gear
    // share a plane of directions; perpendicular less, since a face may match several classes.
    double dimensions;
    bool (*admits)(const kt_surface *surface);
    bool (*comparable)(const kt_surface *leading, const kt_surface *surface); // NULL: always
} class_rule;

static bool has_direction(const kt_surface *surface) {
    return surface->kind != KT_SURFACE_SPHERE;
}

static bool is_plane(const kt_surface *surface) {
    return surface->kind == KT_SURFACE_PLANE;
}

static bool is_sphere(const kt_surface *surface) {
    return surface->kind == KT_SURFACE_SPHERE;
}

static bool is_cone(const kt_surface *surface) {
    return surface->kind == KT_SURFACE_CONE;
}

static bool has_axis(const kt_surface *surface) {
    return !is_plane(surface) && !is_sphere(surface);
}

static bool has_radius(const kt_surface *surface) {
    return !is_plane(surface) && !is_cone(surface);
}

static bool are_parallel(const kt_surface *a, const kt_surface *b) {
    return kt_length(kt_cross(a->axis, b->axis)) < KT_SETTLED;
}

static bool face_alike(const kt_surface *a, const kt_surface *b) {
    return are_parallel(a, b) && kt_dot(a->axis, b->axis) > 0;
}

static const class_rule parallel = {KT_RELATION_PARALLEL, KT_FORM_PARALLEL, 1, has_direction, NULL};
static const class_rule perpendicular = {KT_RELATION_PERPENDICULAR, KT_FORM_PERPENDICULAR, 0.5, has_direction,
                                         NULL};
static const class_rule coaxial = {KT_RELATION_COAXIAL, KT_FORM_ON_AXIS, 2, has_axis, are_parallel};
static const class_rule on_axis = {KT_RELATION_COAXIAL, KT_FORM_ON_AXIS, 2, is_sphere, NULL};
static const class_rule concentric = {KT_RELATION_COAXIAL, KT_FORM_CONCENTRIC, 3, is_sphere, NULL};
static const class_rule coplanar = {KT_RELATION_COPLANAR, KT_FORM_PLANE_OFFSET, 1, is_plane, face_alike};
static const class_rule equal_radius = {KT_RELATION_EQUAL_RADIUS, KT_FORM_EQUAL_RADIUS, 1, has_radius, NULL};
static const class_rule equal_angle = {KT_RELATION_EQUAL_ANGLE, KT_FORM_EQUAL_ANGLE, 1, is_cone, NULL};

// The chi-square of a relation that passes a test sharp enough to mean something; otherwise infinity.
// `rank` counts the classes tried before.
static double evidence_against(kt_refit *refit, const class_rule *rule, const kt_constraint *constraint,
                               size_t rank) {
    const double radius = refit->faces.items[constraint->faces.blocks[1]].surface.radius;
    double length = MOST_PLACE_DOUBT * refit->faces.size;
    if (rule->kind == KT_RELATION_EQUAL_RADIUS) {
        length = MOST_RADIUS_DOUBT * radius;
    } else if (rule->kind == KT_RELATION_COAXIAL) {
        length = fmax(length, MOST_AXIS_DOUBT * radius);
    }
    if (!kt_refit_near(refit, constraint, NEAR_DOUBTS * MOST_ANGLE_DOUBT, NEAR_DOUBTS * length)) {
        return INFINITY;
    }
    const double share = pow(fmin(1, TRUSTED_CLASSES / (double)(rank + 1)), 1 / rule->dimensions);
    if (!kt_refit_near(refit, constraint, share * NEAR_DOUBTS * MOST_ANGLE_DOUBT,
                       share * NEAR_DOUBTS * length)) {
        return INFINITY;
    }
    const kt_verdict verdict = kt_refit_test(refit, constraint);
    const bool sharp =
        verdict.angle_doubt <= share * MOST_ANGLE_DOUBT && verdict.length_doubt <= share * length;
    return verdict.passes && sharp ? verdict.chi_square : INFINITY;
}

static bool takes_part(const kt_refit *refit, const class_rule *rule, uint32_t face) {
    return refit->faces.items[face].parameter_count > 0 && rule->admits(&refit->faces.items[face].surface);
}

// False if the face fits no class.
static bool join_class(kt_refit *refit, const class_rule *rule, const leader_list *leaders, uint32_t face) {
    leader *best = NULL;
    double least = INFINITY;
    double runner_up = INFINITY;
    for (size_t i = 0, rank = 0; i < leaders->count; i++) {
        leader *candidate = &leaders->items[i];
        if (rule->comparable && !rule->comparable(&refit->faces.items[candidate->face].surface,
                                                  &refit->faces.items[face].surface)) {
            continue;
        }
        const kt_constraint constraint =
            kt_constraint_make(refit, rule->kind, rule->form, candidate->face, face);
        const double score = evidence_against(refit, rule, &constraint, rank++) - 2 * log(candidate->members);
        runner_up = fmin(runner_up, fmax(score, least));
        if (score < least) {
            best = candidate;
            least = score;
        }
    }
    if (best && runner_up - least >= CLEAR_LEAD) {
        const kt_constraint constraint = kt_constraint_make(refit, rule->kind, rule->form, best->face, face);
        kt_refit_propose(refit, &constraint);
        best->members++;
    }
    return best != NULL;
}

static void form_classes(leader_list *leaders, kt_refit *refit, const class_rule *rule) {
    leaders->count = 0;
    for (uint32_t face = 0; face < refit->faces.count; face++) {
        if (takes_part(refit, rule, face) && !join_class(refit, rule, leaders, face) &&
            !KT_PUSH(leaders, (leader){face, 1})) {
            refit->failed = true;
        }
    }
}

// For relations that a face can have with several classes at once.
static void relate_to_each(kt_refit *refit, const class_rule *rule, const leader *leaders, size_t count,
                           uint32_t face) {
    for (size_t rank = 0; rank < count; rank++) {
        const kt_constraint constraint =
            kt_constraint_make(refit, rule->kind, rule->form, leaders[rank].face, face);
        if (evidence_against(refit, rule, &constraint, rank) < INFINITY) {
            kt_refit_propose(refit, &constraint);
        }
    }
}

void kt_propose_directions(kt_refit *refit) {
    leader_list leaders = {0};
    form_classes(&leaders, refit, &parallel);
    for (size_t i = 0; i < leaders.count; i++) {
        relate_to_each(refit, &perpendicular, leaders.items, i, leaders.items[i].face);
    }
    KT_LIST_FREE(&leaders);
}

void kt_propose_places_and_sizes(kt_refit *refit) {
    leader_list leaders = {0};
    form_classes(&leaders, refit, &coaxial);
    for (uint32_t face = 0; face < refit->faces.count; face++) {
        if (takes_part(refit, &on_axis, face)) {
            relate_to_each(refit, &on_axis, leaders.items, leaders.count, face);
        }
    }
    form_classes(&leaders, refit, &concentric);
    form_classes(&leaders, refit, &coplanar);
    form_classes(&leaders, refit, &equal_radius);
    form_classes(&leaders, refit, &equal_angle);
    KT_LIST_FREE(&leaders);
}
