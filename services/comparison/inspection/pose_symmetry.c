// Under a wrong pose of a nearly symmetric part, the points of the telling feature miss the nominal. So the
// scan is turned over, and turned about each likely axis, to see whether those points then land.
#include "services/comparison/inspection/pose_symmetry.h"

#include <string.h>

#include "common/geometry/fit_start.h"

enum {
    FACE_AXES = 3,
    MOST_AXES = FACE_AXES + 3,
    MOST_RIVALS = 6,
    TURNS = 360,
    SAME_TURN = 6,   // of those steps, either way
    TURNS_TRIED = 2, // for each axis
    GLANCE_POINTS = 24,
    MOST_MISSES = 48,
    FEWEST_MISSES = 3,
    REFINING_POINTS = 500,
    JUDGING_POINTS = 20000
};

// A rival that misses with this much more of the scan is not a near symmetry.
static const double NEARLY = 0.15;
static const double MISSING_COST = 0.7;
// Of the part's size.
static const double SAME_AXIS = 1e-3;

typedef struct {
    kt_transform transform;
    uint32_t numbers[REFINING_POINTS + MOST_MISSES]; // the misses, then a sample
    uint32_t miss_count, count;
} evidence;

typedef struct {
    const kt_pairing *pairing;
    kt_axis axes[MOST_AXES]; // the last three are the principal axes
    uint32_t axis_count;
    evidence best;
    double best_cost;
    bool settled; // the best pose leaves next to nothing unexplained
} chooser;

static bool same_axis(kt_axis a, kt_axis b, double size) {
    return fabs(kt_dot(a.direction, b.direction)) > cos(KT_DEGREE) &&
           kt_length(kt_reject(kt_sub(b.point, a.point), a.direction)) < SAME_AXIS * size;
}

static void find_axes(chooser *c) {
    const kt_nominal *nominal = c->pairing->nominal;
    for (uint32_t f = 0; f < nominal->face_count && c->axis_count < FACE_AXES; f++) {
        const kt_surface *surface = &nominal->faces[f].surface;
        const kt_axis axis = {surface->point, surface->axis};
        bool fresh = surface->kind >= KT_SURFACE_CYLINDER && surface->kind <= KT_SURFACE_TORUS;
        for (uint32_t a = 0; a < c->axis_count; a++) {
            fresh &= !same_axis(axis, c->axes[a], nominal->size);
        }
        if (fresh) {
            c->axes[c->axis_count++] = axis;
        }
    }
    kt_symmetric3 spread = {0};
    for (size_t i = 0; i < nominal->samples.count; i++) {
        const kt_face *face = &nominal->faces[nominal->samples.items[i].face];
        kt_symmetric3_add(&spread, kt_sub(nominal->samples.items[i].point, nominal->measures.centroid),
                          face->area / face->sample_count);
    }
    const kt_eigen3 principal = kt_symmetric3_eigen(&spread);
    for (int k = 0; k < 3; k++) {
        c->axes[c->axis_count++] = (kt_axis){nominal->measures.centroid, principal.vectors[k]};
    }
}

static kt_transform turned(const kt_transform *transform, kt_axis axis, double angle) {
    const kt_transform turn = kt_rotation(axis.point, kt_scale(axis.direction, angle));
    return kt_transform_then(transform, &turn);
}

// A pose must gain more than a point or two to become the best, or chance would choose among true symmetries.
static evidence offer(chooser *c, const kt_transform *transform) {
    const kt_point_set all = kt_sampled(c->pairing->cloud, JUDGING_POINTS);
    const kt_point_set some = kt_sampled(c->pairing->cloud, REFINING_POINTS);
    float costs[JUDGING_POINTS];
#pragma omp parallel for schedule(dynamic, 512)
    for (uint32_t i = 0; i < all.count; i++) {
        costs[i] = (float)kt_point_cost(c->pairing, transform, all.numbers[i]);
    }
    evidence found = {.transform = *transform};
    double cost = 0;
    for (uint32_t i = 0; i < all.count; i++) {
        cost += costs[i] / (double)all.count;
        if (costs[i] > MISSING_COST && found.miss_count < MOST_MISSES) {
            found.numbers[found.miss_count++] = all.numbers[i];
        }
    }
    memcpy(found.numbers + found.miss_count, some.numbers, some.count * sizeof *some.numbers);
    found.count = found.miss_count + some.count;
    if (cost < c->best_cost - 2.0 / all.count) {
        c->best = found;
        c->best_cost = cost;
        c->settled = found.miss_count < FEWEST_MISSES;
    }
    return found;
}

static bool sweep(chooser *c, const evidence *known, kt_axis axis) {
    const kt_transform *start = &known->transform;
    const kt_point_set glance = kt_sampled(c->pairing->cloud, GLANCE_POINTS);
    const kt_point_set misses = {known->numbers, known->miss_count};
    const double bar = kt_pose_cost(c->pairing, start, glance) + 2 * NEARLY;
    double costs[TURNS];
#pragma omp parallel for schedule(dynamic, 8)
    for (int i = 0; i < TURNS; i++) {
        const kt_transform pose = turned(start, axis, 2 * M_PI * i / TURNS);
        const double general = kt_pose_cost(c->pairing, &pose, glance);
        costs[i] = general < bar ? kt_pose_cost(c->pairing, &pose, misses) + general / 2 : INFINITY;
    }
    const double worthwhile = costs[0] - NEARLY;
    for (int attempt = 0; attempt < TURNS_TRIED && !c->settled; attempt++) {
        int best = 0;
        for (int i = 0; i < TURNS; i++) {
            best = costs[i] < costs[best] ? i : best;
        }
        if (!(costs[best] < worthwhile)) {
            break;
        }
        kt_transform pose = turned(start, axis, 2 * M_PI * best / TURNS);
        if (!kt_pose_refine(&pose, c->pairing, (kt_point_set){known->numbers, known->count},
                            4 * kt_miss_distance(c->pairing))) {
            return false;
        }
        offer(c, &pose);
        for (int i = -SAME_TURN; i <= SAME_TURN; i++) {
            costs[(best + i + TURNS) % TURNS] = INFINITY;
        }
    }
    return true;
}

static bool explore(chooser *c, evidence known) {
    for (uint32_t a = 0; a < c->axis_count && !c->settled && known.miss_count >= FEWEST_MISSES; a++) {
        const bool repeated = a > 0 && same_axis(c->axes[a], c->axes[0], c->pairing->nominal->size);
        if (!repeated && !sweep(c, &known, c->axes[a])) {
            return false;
        }
    }
    return true;
}

bool kt_pose_choose(kt_transform *best, const kt_pairing *pairing, const kt_pose *poses, uint32_t count) {
    chooser c = {.pairing = pairing, .best_cost = INFINITY};
    find_axes(&c);
    const double bar = poses[0].cost + NEARLY;
    for (uint32_t i = 0; i < count && i < MOST_RIVALS && poses[i].cost < bar && !c.settled; i++) {
        offer(&c, &poses[i].transform);
    }
    const kt_transform leader = c.best.transform;
    bool done = explore(&c, c.best);
    const kt_point_set points = kt_sampled(pairing->cloud, REFINING_POINTS);
    for (uint32_t a = c.axis_count - 3; done && a < c.axis_count && !c.settled; a++) {
        kt_transform over = turned(&leader, c.axes[a], M_PI);
        done = kt_pose_refine(&over, pairing, points, pairing->nominal->radius / 8);
        if (done && kt_pose_cost(pairing, &over, points) < bar + NEARLY) {
            done = explore(&c, offer(&c, &over));
        }
    }
    *best = c.best.transform;
    return done;
}
