#include "services/segmentation/quadric.h"

#include "common/geometry/linear.h"

enum {
    HEIGHT_TERMS = 6,
    // With the height's own square, a tight cylinder or sphere fits as well as a gentle one.
    ROUND_TERMS = 7,
};

// Over the points' own heights, the last term may change the quadric's slope by this much.
static const double MOST_BEND = 0.2;

typedef struct {
    kt_vec3 origin, u, v, up;
} frame;

static frame frame_at(kt_vec3 origin, kt_vec3 up) {
    const kt_vec3 u = kt_perpendicular(up);
    return (frame){origin, u, kt_cross(up, u), up};
}

static void add_heights(kt_least_squares *problem, const kt_nearby *nearby, const frame *f) {
    double sums[ROUND_TERMS + 1][ROUND_TERMS + 1] = {{0}};
    for (uint32_t i = 0; i < nearby->count; i++) {
        const kt_vec3 offset = kt_sub(nearby->points[i], f->origin);
        const double x = kt_dot(offset, f->u);
        const double y = kt_dot(offset, f->v);
        const double z = kt_dot(offset, f->up);
        const double row[ROUND_TERMS + 1] = {1, x, y, x * x, x * y, y * y, z * z, z};
#pragma GCC unroll 8
        for (int a = 0; a <= ROUND_TERMS; a++) {
#pragma GCC unroll 8
            for (int b = 0; b <= (a | 1); b++) {
                sums[a][b] += row[a] * row[b];
            }
        }
    }
    for (int a = 0; a < problem->size; a++) {
        for (int b = 0; b <= a; b++) {
            problem->matrix[a][b] = sums[a][b];
        }
        problem->right[a] = sums[ROUND_TERMS][a];
    }
    problem->squares = sums[ROUND_TERMS][ROUND_TERMS];
}

bool kt_quadric_curvature(kt_curvature *curvature, const kt_nearby *nearby, kt_vec3 up) {
    const frame f = frame_at(nearby->points[0], up);
    kt_least_squares problem;
    kt_least_squares_reset(&problem, HEIGHT_TERMS);
    add_heights(&problem, nearby, &f);
    double c[HEIGHT_TERMS] = {0};
    if (kt_least_squares_solve(&problem, 0, c) < HEIGHT_TERMS) {
        return false;
    }
    const double stretch = 1 + c[1] * c[1] + c[2] * c[2];
    const double gaussian = (4 * c[3] * c[5] - c[4] * c[4]) / (stretch * stretch);
    const double mean = -((1 + c[2] * c[2]) * c[3] - c[1] * c[2] * c[4] + (1 + c[1] * c[1]) * c[5]) /
                        (stretch * sqrt(stretch));
    const double spread = copysign(sqrt(fmax(mean * mean - gaussian, 0)), mean);
    *curvature = (kt_curvature){mean + spread, mean - spread,
                                kt_unit(kt_add_scaled(kt_add_scaled(up, f.u, -c[1]), f.v, -c[2]))};
    return true;
}

double kt_quadric_roughness(const kt_nearby *nearby) {
    if (nearby->count <= ROUND_TERMS) {
        return INFINITY;
    }
    kt_vec3 sum = {0};
    kt_symmetric3 scatter = {0};
    for (uint32_t i = 1; i < nearby->count; i++) {
        const kt_vec3 offset = kt_sub(nearby->points[i], nearby->points[0]);
        sum = kt_add(sum, offset);
        kt_symmetric3_add(&scatter, offset, 1);
    }
    kt_symmetric3_add(&scatter, sum, -1.0 / nearby->count);
    const frame f = frame_at(kt_add_scaled(nearby->points[0], sum, 1.0 / nearby->count),
                             kt_symmetric3_eigen(&scatter).vectors[0]);
    kt_least_squares problem;
    kt_least_squares_reset(&problem, ROUND_TERMS);
    add_heights(&problem, nearby, &f);
    double c[ROUND_TERMS] = {0};
    kt_least_squares_solve(&problem, 0, c);
    // Where the last term bends the quadric within the points' own heights, it is fitting two sheets to them.
    const double heights = sqrt(problem.squares / nearby->count);
    if (fabs(c[ROUND_TERMS - 1]) * heights > MOST_BEND) {
        problem.size = HEIGHT_TERMS;
        kt_least_squares_solve(&problem, 0, c);
    }
    return kt_least_squares_remainder(&problem, c) / (nearby->count - (uint32_t)problem.size);
}
