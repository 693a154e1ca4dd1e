// Surfaces touch only in a few regular ways, and those have closed forms. All other curves are traced.
#include "services/drawing/search/crossings.h"

#include "common/geometry/curve2.h"
#include "services/drawing/search/surfaces.h"

#define PARALLEL 1e-7    // a sine
#define LEAST_SINE 2e-3  // between the normals on a traced curve; nearer to touching, it cannot be followed
#define CONVERGED 1e-5   // of the tolerance
#define ROUNDING 1e-12   // of a coordinate: what the arithmetic of a distance leaves
#define STEP_COSINE 0.99 // a step that turns by more is halved

enum {
    CIRCLE_STEPS = 32,
    SEEDS = 4, // each way
    STEPS_ACROSS_BOX = 12,
    MOST_STEPS = 2000,
    MOST_HALVINGS = 10,
    NEWTON_ROUNDS = 16
};

static bool is_parallel(kt_vec3 a, kt_vec3 b) {
    return kt_length(kt_cross(a, b)) < PARALLEL;
}

// Along an axis of the part where one is square to `normal`, so that a circle's extremes fall on its steps.
static kt_vec3 spoke_for(kt_vec3 normal) {
    for (int axis = 0; axis < 3; axis++) {
        if (fabs(kt_coordinate(normal, axis)) < PARALLEL) {
            return kt_unit(kt_reject(kt_along_axis(axis, 1), normal));
        }
    }
    return kt_perpendicular(normal);
}

static bool add_line(kt_crossings *out, kt_vec3 point, kt_vec3 direction, kt_vec2 span) {
    return span.x >= span.y ||
           KT_PUSH(&out->list, (kt_crossing){.kind = KT_CROSSING_LINE,
                                             .steps = 1,
                                             .origin = kt_add_scaled(point, direction, span.x),
                                             .u = kt_scale(direction, span.y - span.x)});
}

static bool add_circle(kt_crossings *out, kt_vec3 centre, kt_vec3 normal, double radius) {
    const kt_vec3 u = kt_scale(spoke_for(normal), radius);
    return KT_PUSH(&out->list,
                   (kt_crossing){KT_CROSSING_CIRCLE, CIRCLE_STEPS, centre, u, kt_cross(normal, u), 0});
}

static bool is_swept_along(const kt_surface *surface, kt_vec3 direction) {
    return surface->kind == KT_SURFACE_PLANE
               ? fabs(kt_dot(surface->axis, direction)) < PARALLEL
               : surface->kind == KT_SURFACE_CYLINDER && is_parallel(surface->axis, direction);
}

static bool add_rulings(kt_crossings *out, kt_vec3 direction, kt_box box, double tolerance) {
    const kt_vec3 origin = kt_box_centre(box);
    const kt_vec3 u = spoke_for(direction);
    const kt_vec3 v = kt_cross(direction, u);
    kt_curve2 sections[2];
    for (int i = 0; i < 2; i++) {
        const kt_surface *surface = &out->surfaces[i];
        const bool plane = surface->kind == KT_SURFACE_PLANE;
        const kt_vec3 offset = kt_sub(plane ? kt_surface_project(surface, origin) : surface->point, origin);
        const kt_vec2 point = {kt_dot(offset, u), kt_dot(offset, v)};
        sections[i] = plane ? kt_segment2(point, kt_add2(point, (kt_vec2){-kt_dot(surface->axis, v),
                                                                          kt_dot(surface->axis, u)}))
                            : kt_arc2(point, surface->radius, 0, 2 * M_PI);
    }
    kt_vec2 points[2];
    bool ok = true;
    for (int i = kt_curve2_carriers_meet(points, &sections[0], &sections[1], tolerance); ok && i-- > 0;) {
        ok = add_line(out, kt_add_scaled(kt_add_scaled(origin, u, points[i].x), v, points[i].y), direction,
                      kt_box_span(box, origin, direction));
    }
    return ok;
}

static bool is_revolved_about(const kt_surface *surface, kt_vec3 origin, kt_vec3 axis, double tolerance) {
    return (surface->kind == KT_SURFACE_SPHERE || is_parallel(surface->axis, axis)) &&
           (surface->kind == KT_SURFACE_PLANE ||
            kt_length(kt_reject(kt_sub(surface->point, origin), axis)) <= tolerance);
}

// As (radius, height).
static kt_curve2 meridian_of(const kt_surface *surface, kt_vec3 origin, kt_vec3 axis) {
    const double height = kt_dot(kt_sub(surface->point, origin), axis);
    if (surface->kind == KT_SURFACE_PLANE) {
        return kt_segment2((kt_vec2){0, height}, (kt_vec2){1, height});
    }
    if (surface->kind == KT_SURFACE_SPHERE || surface->kind == KT_SURFACE_TORUS) {
        return kt_arc2((kt_vec2){surface->major_radius, height}, surface->radius, 0, 2 * M_PI);
    }
    return kt_segment2((kt_vec2){surface->radius, height},
                       (kt_vec2){surface->radius + sin(surface->half_angle),
                                 height + cos(surface->half_angle) * kt_dot(surface->axis, axis)});
}

static bool add_parallels(kt_crossings *out, kt_vec3 origin, kt_vec3 axis, double tolerance) {
    const kt_curve2 a = meridian_of(&out->surfaces[0], origin, axis);
    const kt_curve2 b = meridian_of(&out->surfaces[1], origin, axis);
    kt_vec2 points[2];
    bool ok = true;
    for (int i = kt_curve2_carriers_meet(points, &a, &b, tolerance); ok && i-- > 0;) {
        ok = points[i].x <= tolerance ||
             add_circle(out, kt_add_scaled(origin, axis, points[i].y), axis, points[i].x);
    }
    return ok;
}

// A plane through a cone's apex.
static bool add_generators(kt_crossings *out, const kt_surface *plane, const kt_surface *cone, kt_box box) {
    const kt_vec3 tilt = kt_reject(plane->axis, cone->axis);
    const double cosine = -kt_dot(plane->axis, cone->axis) / (kt_length(tilt) * tan(cone->half_angle));
    const bool touching = fabs(fabs(cosine) - 1) < 10 * PARALLEL;
    bool ok = true;
    for (int side = touching ? 1 : -1; ok && side <= 1 && (touching || fabs(cosine) < 1); side += 2) {
        const kt_vec3 spoke =
            kt_add_scaled(kt_scale(kt_unit(tilt), cosine), kt_cross(cone->axis, kt_unit(tilt)),
                          touching ? 0 : side * sqrt(1 - cosine * cosine));
        const kt_vec3 direction = kt_unit(kt_add_scaled(cone->axis, spoke, tan(cone->half_angle)));
        const kt_vec2 span = kt_box_span(box, kt_cone_apex(cone), direction);
        ok = add_line(out, kt_cone_apex(cone), direction, (kt_vec2){fmax(0, span.x), span.y});
    }
    return ok;
}

// Where a rounded edge runs on from a torus into another tube of the same radius.
static bool add_tube_joints(kt_crossings *out, const kt_surface *torus, const kt_surface *tube,
                            double tolerance) {
    if (tube->kind == KT_SURFACE_PLANE || tube->kind == KT_SURFACE_CONE ||
        fabs(torus->radius - tube->radius) > tolerance) {
        return true;
    }
    const kt_vec3 offset = kt_sub(tube->point, torus->point);
    const kt_vec3 spoke = kt_unit(
        kt_reject(tube->kind == KT_SURFACE_CYLINDER ? kt_reject(offset, tube->axis) : offset, torus->axis));
    const kt_vec3 along = kt_cross(torus->axis, spoke);
    bool ok = true;
    for (int side = -1; ok && side <= 1 && kt_length(spoke) > 0; side += 2) {
        const kt_vec3 centre = kt_add_scaled(torus->point, spoke, side * torus->major_radius);
        if (fabs(kt_surface_distance(tube, centre) + tube->radius) <= tolerance &&
            fabs(kt_surface_distance(tube, kt_add_scaled(centre, torus->axis, tube->radius))) <= tolerance &&
            fabs(kt_surface_distance(tube, kt_add_scaled(centre, spoke, side * tube->radius))) <= tolerance) {
            ok = add_circle(out, centre, along, torus->radius);
        }
    }
    return ok;
}

// Newton's method, by the shortest moves. Gives the sine between the normals, or 0 if it fails.
static double settle(kt_vec3 *point, kt_vec3 *tangent, const kt_surface surfaces[2], double precision) {
    for (int round = 0; round < NEWTON_ROUNDS; round++) {
        kt_vec3 a;
        kt_vec3 b;
        const double miss_a = kt_surface_probe(&surfaces[0], *point, &a);
        const double miss_b = kt_surface_probe(&surfaces[1], *point, &b);
        const kt_vec3 along = kt_cross(a, b);
        const double square = kt_dot(along, along);
        *tangent = kt_unit(along);
        if (square < PARALLEL * PARALLEL) {
            return 0;
        }
        if (fmax(fabs(miss_a), fabs(miss_b)) <= precision) {
            return sqrt(square);
        }
        *point = kt_add_scaled(kt_add_scaled(*point, kt_cross(b, along), -miss_a / square),
                               kt_cross(along, a), -miss_b / square);
    }
    return 0;
}

typedef struct {
    kt_crossings *out;
    kt_box box;
    double step, precision;
} tracing;

static bool is_within(kt_box box, kt_vec3 point) {
    return kt_box_holds(box, (kt_box){point, point});
}

// Appends points up to the first outside the box. Sets `closed` if it comes back to the start.
static bool march(const tracing *job, kt_vec3 start, kt_vec3 heading, bool *closed) {
    kt_vec3 point = start;
    double step = job->step;
    for (int count = 0; count < MOST_STEPS && is_within(job->box, point);) {
        kt_vec3 next = kt_add_scaled(point, heading, step);
        kt_vec3 tangent;
        const bool found = settle(&next, &tangent, job->out->surfaces, job->precision) >= LEAST_SINE;
        const double agreement = kt_dot(tangent, heading);
        if (!found || fabs(agreement) < STEP_COSINE ||
            kt_dot(kt_unit(kt_sub(next, point)), heading) < STEP_COSINE) {
            step /= 2;
            if (step < job->step / (1 << MOST_HALVINGS)) {
                break;
            }
            continue;
        }
        *closed = count > 2 && kt_distance(point, start) + kt_distance(start, next) <
                                   kt_distance(point, next) / STEP_COSINE;
        if (!KT_PUSH(&job->out->points, *closed ? start : next)) {
            return false;
        }
        if (*closed) {
            break;
        }
        heading = kt_scale(tangent, agreement < 0 ? -1 : 1);
        point = next;
        step = fmin(job->step, 2 * step);
        count++;
    }
    return true;
}

static bool is_traced(const tracing *job, kt_vec3 point) {
    const kt_vec3 *points = job->out->points.items;
    for (size_t i = 1; i < job->out->points.count; i++) {
        const double chord = kt_distance(points[i - 1], points[i]);
        if (chord < 2 * job->step &&
            kt_distance(points[i - 1], point) + kt_distance(point, points[i]) < chord / STEP_COSINE) {
            return true;
        }
    }
    return false;
}

static bool trace_from(const tracing *job, kt_vec3 seed, kt_vec3 tangent) {
    kt_crossings *out = job->out;
    const size_t first = out->points.count;
    bool closed = false;
    if (!KT_PUSH(&out->points, seed) || !march(job, seed, tangent, &closed)) {
        return false;
    }
    for (size_t low = first, high = out->points.count - 1; low < high; low++, high--) {
        const kt_vec3 point = out->points.items[low];
        out->points.items[low] = out->points.items[high];
        out->points.items[high] = point;
    }
    if (!closed && !march(job, seed, kt_scale(tangent, -1), &closed)) {
        return false;
    }
    const int steps = (int)(out->points.count - first) - 1;
    return steps == 0 ||
           KT_PUSH(&out->list,
                   (kt_crossing){.kind = KT_CROSSING_TRACED, .steps = steps, .first_point = first});
}

static bool trace(kt_crossings *out, kt_box box, double tolerance) {
    const tracing job = {out, kt_box_grown(box, tolerance), kt_box_diagonal(box) / STEPS_ACROSS_BOX,
                         CONVERGED * tolerance};
    const kt_vec3 size = kt_sub(box.high, box.low);
    bool ok = true;
    for (int i = 0; ok && i < SEEDS * SEEDS * SEEDS; i++) {
        const int place[] = {i % SEEDS, i / SEEDS % SEEDS, i / SEEDS / SEEDS};
        if ((size.x == 0 && place[0]) || (size.y == 0 && place[1]) || (size.z == 0 && place[2])) {
            continue;
        }
        // Off centre, so that no seed lies in a plane of symmetry.
        kt_vec3 seed = {box.low.x + size.x * (place[0] + 0.47) / SEEDS,
                        box.low.y + size.y * (place[1] + 0.52) / SEEDS,
                        box.low.z + size.z * (place[2] + 0.56) / SEEDS};
        kt_vec3 tangent;
        if (settle(&seed, &tangent, out->surfaces, job.precision) >= 2 * LEAST_SINE &&
            is_within(job.box, seed) && !is_traced(&job, seed)) {
            ok = trace_from(&job, seed, tangent);
        }
    }
    return ok;
}

bool kt_crossings_find(kt_crossings *crossings, const kt_surface *a, const kt_surface *b, kt_box box,
                       double tolerance) {
    if (a->kind > b->kind) {
        return kt_crossings_find(crossings, b, a, box, tolerance);
    }
    crossings->surfaces[0] = *a;
    crossings->surfaces[1] = *b;
    crossings->list.count = crossings->points.count = 0;
    if (b->kind == KT_SURFACE_PLANE) {
        return is_parallel(a->axis, b->axis) ||
               add_rulings(crossings, kt_unit(kt_cross(a->axis, b->axis)), box, tolerance);
    }
    if (is_swept_along(a, b->axis) && is_swept_along(b, b->axis)) {
        return add_rulings(crossings, b->axis, box, tolerance);
    }
    const kt_vec3 axis = b->kind != KT_SURFACE_SPHERE  ? b->axis
                         : a->kind == KT_SURFACE_PLANE ? a->axis
                                                       : kt_unit(kt_sub(a->point, b->point));
    if (is_revolved_about(a, b->point, axis, tolerance)) {
        return kt_length(axis) == 0 || add_parallels(crossings, b->point, axis, tolerance);
    }
    if (a->kind == KT_SURFACE_PLANE && b->kind == KT_SURFACE_CONE &&
        fabs(kt_surface_distance(a, kt_cone_apex(b))) <= tolerance) {
        return add_generators(crossings, a, b, box);
    }
    return (b->kind != KT_SURFACE_TORUS || add_tube_joints(crossings, b, a, tolerance)) &&
           trace(crossings, box, tolerance);
}

void kt_crossings_free(kt_crossings *crossings) {
    KT_LIST_FREE(&crossings->list);
    KT_LIST_FREE(&crossings->points);
}

static kt_vec3 on_traced(kt_vec3 *tangent, const kt_crossings *crossings, const kt_crossing *curve,
                         double at) {
    const int step = at < curve->steps ? (int)at : curve->steps - 1;
    const kt_vec3 *ends = &crossings->points.items[curve->first_point + (size_t)step];
    const kt_vec3 chord = kt_sub(ends[1], ends[0]);
    const kt_vec3 rough = kt_add_scaled(ends[0], chord, at - step);
    kt_vec3 point = rough;
    const double precision = ROUNDING * (kt_length(rough) + kt_length(chord));
    if (settle(&point, tangent, crossings->surfaces, precision) == 0 ||
        kt_distance(point, rough) > kt_length(chord)) {
        *tangent = kt_unit(chord);
        return rough;
    }
    return point;
}

kt_vec3 kt_crossing_point(const kt_crossings *crossings, const kt_crossing *curve, double at) {
    if (curve->kind == KT_CROSSING_LINE) {
        return kt_add_scaled(curve->origin, curve->u, at);
    }
    if (curve->kind == KT_CROSSING_TRACED) {
        kt_vec3 tangent;
        return on_traced(&tangent, crossings, curve, at);
    }
    const kt_vec2 turn = kt_heading2(2 * M_PI * at / curve->steps);
    return kt_add_scaled(kt_add_scaled(curve->origin, curve->u, turn.x), curve->v, turn.y);
}

kt_vec3 kt_crossing_tangent(const kt_crossings *crossings, const kt_crossing *curve, double at) {
    kt_vec3 tangent = curve->u;
    if (curve->kind == KT_CROSSING_TRACED) {
        on_traced(&tangent, crossings, curve, at);
    } else if (curve->kind == KT_CROSSING_CIRCLE) {
        const kt_vec2 turn = kt_heading2(2 * M_PI * at / curve->steps);
        tangent = kt_add_scaled(kt_scale(curve->u, -turn.y), curve->v, turn.x);
    }
    return kt_unit(tangent);
}
