#include "services/comparison/inspection/plan.h"

#include "common/core/words.h"

enum {
    RAYS = 24 // from each plane, each way
};

// Radians. Faces are drawn parallel or square far more exactly than this, and drafted far less.
static const double ALIGNED = 1e-3;
// Of the part's size: axes or planes that are nearer are drawn as one.
static const double SAME_PLACE = 1e-4;

const char *kt_check_name(kt_check_kind kind) {
    static const char *const names[KT_CHECK_KINDS] = {
        "diameter", "radius",       "angle",       "distance",         "position",
        "flatness", "cylindricity", "parallelism", "perpendicularity", "coaxiality"};
    return names[kind];
}

static bool has_axis(const kt_face *face) {
    return face->surface.kind == KT_SURFACE_CYLINDER || face->surface.kind == KT_SURFACE_CONE;
}

static bool relation_applies(const kt_nominal *nominal, kt_check_kind kind, const kt_face *face,
                             const kt_face *other) {
    const bool planes[2] = {face->surface.kind == KT_SURFACE_PLANE, other->surface.kind == KT_SURFACE_PLANE};
    const bool in_line = kt_length(kt_cross(face->surface.axis, other->surface.axis)) < ALIGNED;
    const bool across = fabs(kt_dot(face->surface.axis, other->surface.axis)) < ALIGNED;
    if (face == other || !(planes[0] || has_axis(face)) || !(planes[1] || has_axis(other))) {
        return false;
    }
    switch (kind) {
    case KT_CHECK_DISTANCE:
        return planes[0] && planes[1] && in_line;
    case KT_CHECK_PARALLELISM:
        return planes[0] == planes[1] ? in_line : across;
    case KT_CHECK_PERPENDICULARITY:
        return planes[0] == planes[1] ? across : in_line;
    case KT_CHECK_COAXIALITY:
        return !planes[0] && !planes[1] && in_line &&
               kt_length(kt_reject(kt_sub(face->surface.point, other->surface.point), other->surface.axis)) <
                   SAME_PLACE * nominal->size;
    default:
        return false;
    }
}

bool kt_check_applies(const kt_nominal *nominal, kt_check_kind kind, uint32_t face, uint32_t reference) {
    const kt_face *own = &nominal->faces[face];
    const kt_surface_kind surface = own->surface.kind;
    if (reference != KT_NONE) {
        return relation_applies(nominal, kind, own, &nominal->faces[reference]);
    }
    switch (kind) {
    case KT_CHECK_DIAMETER:
    case KT_CHECK_RADIUS:
        return surface == KT_SURFACE_CYLINDER || surface == KT_SURFACE_SPHERE || surface == KT_SURFACE_TORUS;
    case KT_CHECK_ANGLE:
        return surface == KT_SURFACE_CONE;
    case KT_CHECK_POSITION:
        return surface != KT_SURFACE_FREEFORM && surface != KT_SURFACE_TORUS;
    case KT_CHECK_FLATNESS:
        return surface == KT_SURFACE_PLANE;
    case KT_CHECK_CYLINDRICITY:
        return surface == KT_SURFACE_CYLINDER;
    default:
        return false;
    }
}

double kt_check_nominal(const kt_nominal *nominal, kt_check_kind kind, uint32_t face, uint32_t reference) {
    const kt_surface *surface = &nominal->faces[face].surface;
    switch (kind) {
    case KT_CHECK_DIAMETER:
        return 2 * surface->radius;
    case KT_CHECK_RADIUS:
        return surface->radius;
    case KT_CHECK_ANGLE:
        return 2 * surface->half_angle / KT_DEGREE;
    case KT_CHECK_DISTANCE:
        return fabs(kt_surface_distance(&nominal->faces[reference].surface, surface->point));
    default:
        return 0;
    }
}

const char *kt_check_usual_name(kt_arena *arena, const kt_nominal *nominal, const kt_check *check) {
    const bool between = check->reference != KT_NONE;
    return kt_arena_print(arena, "%s%s%s %s", nominal->faces[check->face].name, between ? " to " : "",
                          between ? nominal->faces[check->reference].name : "", kt_check_name(check->kind));
}

typedef struct {
    kt_inspection_plan *plan;
    const kt_nominal *nominal;
    kt_tolerancing tolerancing;
    bool failed;
} proposer;

// False if it does not apply.
static bool propose(proposer *p, kt_check_kind kind, uint32_t face, uint32_t reference) {
    if (!kt_check_applies(p->nominal, kind, face, reference)) {
        return false;
    }
    kt_check check = {.kind = kind,
                      .face = face,
                      .reference = reference,
                      .nominal = kt_check_nominal(p->nominal, kind, face, reference)};
    check.name = kt_check_usual_name(&p->plan->arena, p->nominal, &check);
    check.limits = kt_default_limits(p->tolerancing, p->nominal, &check);
    p->failed |= !KT_PUSH(&p->plan->checks, check);
    return true;
}

// To each plane that lies opposite, across material or across air. The smaller face looks for the larger.
static void propose_distances(proposer *p, uint32_t number) {
    const kt_nominal *nominal = p->nominal;
    const kt_face *face = &nominal->faces[number];
    uint32_t found[2 * RAYS];
    uint32_t found_count = 0;
    for (uint32_t i = 0; i < 2 * RAYS && face->sample_count > 0; i++) {
        const kt_vec3 start =
            nominal->samples.items[face->first_sample + (i | 1) * face->sample_count / (2 * RAYS)].point;
        const kt_hit hit = kt_bvh_cast(&nominal->bvh, start, kt_scale(face->surface.axis, i % 2 ? 1 : -1),
                                       SAME_PLACE * nominal->size, INFINITY);
        const uint32_t other = hit.triangle == KT_NONE ? number : nominal->labels[hit.triangle];
        bool fresh = other < number && kt_dot(face->surface.axis, nominal->faces[other].surface.axis) < 0;
        for (uint32_t k = 0; k < found_count; k++) {
            fresh &= found[k] != other;
        }
        if (fresh) {
            found[found_count++] = other;
            propose(p, KT_CHECK_DISTANCE, number, other);
        }
    }
}

static void propose_for_face(proposer *p, uint32_t number) {
    const kt_face *face = &p->nominal->faces[number];
    const bool plane = face->surface.kind == KT_SURFACE_PLANE;
    propose(p, kt_face_has_diameter(face) ? KT_CHECK_DIAMETER : KT_CHECK_RADIUS, number, KT_NONE);
    propose(p, KT_CHECK_ANGLE, number, KT_NONE);
    if (plane) {
        propose_distances(p, number);
    }
    if (plane || face->whole || face->surface.kind == KT_SURFACE_SPHERE) {
        propose(p, KT_CHECK_POSITION, number, KT_NONE);
    }
    if (!plane && !kt_face_has_diameter(face)) {
        return;
    }
    propose(p, plane ? KT_CHECK_FLATNESS : KT_CHECK_CYLINDRICITY, number, KT_NONE);
    bool coaxial = false;
    for (uint32_t other = 0; !plane && !coaxial && other < number; other++) {
        coaxial =
            kt_face_has_diameter(&p->nominal->faces[other]) && propose(p, KT_CHECK_COAXIALITY, number, other);
    }
    if (!coaxial && p->plan->datums.count > 0) {
        propose(p, KT_CHECK_PARALLELISM, number, p->plan->datums.faces[0]);
        propose(p, KT_CHECK_PERPENDICULARITY, number, p->plan->datums.faces[0]);
    }
}

static int compare_checks(const void *first, const void *second, void *context) {
    const kt_face *faces = ((const kt_nominal *)context)->faces;
    const kt_check *a = first;
    const kt_check *b = second;
    const int by_face = strverscmp(faces[a->face].name, faces[b->face].name);
    return by_face              ? by_face
           : a->kind != b->kind ? (int)a->kind - (int)b->kind
                                : strverscmp(a->name, b->name);
}

bool kt_plan_begin(kt_inspection_plan *plan, const kt_nominal *nominal) {
    *plan = (kt_inspection_plan){0};
    plan->of_faces = KT_TAKE(&plan->arena, kt_limits, nominal->face_count);
    plan->has_own = KT_TAKE(&plan->arena, bool, nominal->face_count);
    return !plan->arena.failed;
}

bool kt_plan_propose(kt_inspection_plan *plan, const kt_nominal *nominal, kt_tolerancing tolerancing,
                     const kt_datums *datums, kt_error *error) {
    const bool named = datums && datums->count > 0;
    proposer p = {plan, nominal, tolerancing, !kt_plan_begin(plan, nominal)};
    plan->align_by_datums = named;
    plan->datums = named ? *datums : kt_datums_suggest(nominal);
    for (uint32_t f = 0; !p.failed && f < nominal->face_count; f++) {
        propose_for_face(&p, f);
    }
    if (p.failed || plan->arena.failed) {
        return KT_FAIL_MEMORY(error);
    }
    kt_plan_set_profile(plan, nominal, kt_default_profile(tolerancing, nominal));
    if (plan->checks.count > 1) {
        qsort_r(plan->checks.items, plan->checks.count, sizeof(kt_check), compare_checks, (void *)nominal);
    }
    return true;
}

void kt_plan_set_profile(kt_inspection_plan *plan, const kt_nominal *nominal, kt_limits limits) {
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        plan->of_faces[f] = plan->has_own[f] ? plan->of_faces[f] : limits;
    }
    plan->general = limits;
}

void kt_inspection_plan_free(kt_inspection_plan *plan) {
    KT_LIST_FREE(&plan->checks);
    kt_arena_free(&plan->arena);
    *plan = (kt_inspection_plan){0};
}
