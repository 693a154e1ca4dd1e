// The linear fits are those of Kanai, Kishinami, Mizoguchi and Date, JP 2007-241996 A.
#include "common/geometry/fit_start.h"

enum {
    SEARCHED_DIRECTIONS = 256, // about 9 degrees apart on a half sphere, well within a fit's reach
    MOST_SEARCH_SAMPLES = 256,
};

// Enough steps to tell a promising start from a hopeless one.
#define BRIEFLY ((kt_fit_effort){.most_steps = 12, .least_gain = 1e-4})

// Below this share of the largest eigenvalue, an eigenvalue is rounding error.
static const double LEAST_EIGENVALUE = 1e-12;

static kt_vec3 centroid_of(kt_samples samples) {
    kt_vec3 sum = {0};
    for (size_t i = 1; i < samples.count; i++) {
        sum = kt_add(sum, kt_sub(samples.points[i], samples.points[0]));
    }
    return kt_add_scaled(samples.points[0], sum, 1 / (double)samples.count);
}

typedef struct {
    double x, y, radius;
} circle;

// Sums for a circle in a plane, by Taubin's method: unlike the plain algebraic fit, it does not shrink a
// short, noisy arc.
typedef struct {
    double count, x, y, z, xx, xy, yy, xz, yz, zz; // z is x * x + y * y
} circle_sums;

static void add_to_circle(circle_sums *s, double x, double y) {
    const double z = x * x + y * y;
    *s = (circle_sums){s->count + 1,  s->x + x,      s->y + y,      s->z + z,      s->xx + x * x,
                       s->xy + x * y, s->yy + y * y, s->xz + x * z, s->yz + y * z, s->zz + z * z};
}

// The points must have been given about their centroid.
static bool solve_circle(circle *result, const circle_sums *s) {
    const double mean = s->z / s->count;
    const double scale = 2 * sqrt(mean);
    if (!(scale > 0)) {
        return false;
    }
    const kt_symmetric3 scatter = {s->xx, s->xy,         s->xz / scale,
                                   s->yy, s->yz / scale, (s->zz - s->z * mean) / (scale * scale)};
    const kt_vec3 best = kt_symmetric3_eigen(&scatter).vectors[0];
    const double x = -best.x * scale / (2 * best.z);
    const double y = -best.y * scale / (2 * best.z);
    *result = (circle){x, y, sqrt(x * x + y * y + mean)};
    return isfinite(result->radius);
}

static bool finish(kt_surface *surface, kt_samples samples) {
    *surface = kt_surface_anchor(surface, samples);
    return isfinite(kt_length(surface->point) + surface->radius + surface->major_radius) &&
           (surface->kind == KT_SURFACE_PLANE || surface->radius > 0);
}

static bool start_plane(kt_surface *plane, kt_samples samples) {
    const kt_vec3 centroid = centroid_of(samples);
    kt_symmetric3 scatter = {0};
    for (size_t i = 0; i < samples.count; i++) {
        kt_symmetric3_add(&scatter, kt_sub(samples.points[i], centroid), 1);
    }
    const kt_eigen3 eigen = kt_symmetric3_eigen(&scatter);
    *plane = (kt_surface){.kind = KT_SURFACE_PLANE, .point = centroid, .axis = eigen.vectors[0]};
    return eigen.values[1] > LEAST_EIGENVALUE * LEAST_EIGENVALUE * eigen.values[2] && finish(plane, samples);
}

static bool start_sphere(kt_surface *sphere, kt_samples samples) {
    const kt_vec3 centroid = centroid_of(samples);
    kt_least_squares problem;
    kt_least_squares_reset(&problem, 4);
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 p = kt_sub(samples.points[i], centroid);
        kt_least_squares_add(&problem, (const double[]){1, 2 * p.x, 2 * p.y, 2 * p.z}, kt_dot(p, p));
    }
    double solution[4] = {0};
    if (kt_least_squares_solve(&problem, 0, solution) < 4) {
        return false;
    }
    const kt_vec3 centre = {solution[1], solution[2], solution[3]};
    *sphere = (kt_surface){.kind = KT_SURFACE_SPHERE,
                           .point = kt_add(centroid, centre),
                           .axis = {0, 0, 1},
                           .radius = sqrt(solution[0] + kt_dot(centre, centre))};
    return finish(sphere, samples);
}

bool kt_fit_along(kt_surface *cylinder, kt_vec3 direction, kt_samples samples) {
    const kt_vec3 centroid = centroid_of(samples);
    const kt_vec3 u = kt_perpendicular(direction);
    const kt_vec3 v = kt_cross(direction, u);
    circle_sums sums = {0};
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 p = kt_sub(samples.points[i], centroid);
        add_to_circle(&sums, kt_dot(p, u), kt_dot(p, v));
    }
    circle section;
    if (!solve_circle(&section, &sums)) {
        return false;
    }
    *cylinder = (kt_surface){.kind = KT_SURFACE_CYLINDER,
                             .point = kt_add_scaled(kt_add_scaled(centroid, u, section.x), v, section.y),
                             .axis = direction,
                             .radius = section.radius};
    return finish(cylinder, samples);
}

static kt_symmetric3 scatter_of_normals(kt_samples samples) {
    kt_symmetric3 scatter = {0};
    for (size_t i = 0; i < samples.count; i++) {
        const double weight = kt_length(samples.normals[i]);
        kt_symmetric3_add(&scatter, samples.normals[i], weight > 0 ? 1 / weight : 0);
    }
    return scatter;
}

// The shortest solution, where the matrix is singular.
static kt_vec3 solve_with(const kt_eigen3 *eigen, kt_vec3 right) {
    kt_vec3 solution = {0};
    for (int k = 0; k < 3; k++) {
        if (eigen->values[k] > LEAST_EIGENVALUE * eigen->values[2]) {
            const double along = kt_dot(eigen->vectors[k], right) / eigen->values[k];
            solution = kt_add_scaled(solution, eigen->vectors[k], along);
        }
    }
    return solution;
}

static bool start_cone(kt_surface *cone, kt_samples samples) {
    const kt_vec3 centroid = centroid_of(samples);
    kt_symmetric3 scatter = scatter_of_normals(samples);
    const kt_eigen3 eigen = kt_symmetric3_eigen(&scatter);
    kt_vec3 right = {0};
    kt_vec3 sum = {0};
    double weight = 0;
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 normal = samples.normals[i];
        right = kt_add_scaled(right, normal, kt_dot(kt_unit(normal), kt_sub(samples.points[i], centroid)));
        sum = kt_add(sum, normal);
        weight += kt_length(normal);
    }
    if (!(weight > 0)) {
        return false;
    }
    // The normals' tips lie on a circle around the axis.
    kt_symmetric3_add(&scatter, sum, -1 / weight);
    const kt_axis axis = {kt_add(centroid, solve_with(&eigen, right)),
                          kt_symmetric3_eigen(&scatter).vectors[0]};
    return kt_fit_around(cone, KT_SURFACE_CONE, axis, samples);
}

// A normal line crosses the axis (direction d, moment m) where d . (p x n) + m . n = 0. The best m is linear
// in d, which leaves an eigenproblem in d alone.
bool kt_fit_revolution_axis(kt_axis *axis, kt_samples samples, int rank) {
    const kt_vec3 centroid = centroid_of(samples);
    const kt_symmetric3 of_normals = scatter_of_normals(samples);
    kt_symmetric3 of_moments = {0};
    kt_vec3 mixed[3] = {{0}};
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 normal = samples.normals[i];
        const kt_vec3 moment = kt_cross(kt_sub(samples.points[i], centroid), kt_unit(normal));
        kt_symmetric3_add(&of_moments, moment, kt_length(normal));
        mixed[0] = kt_add_scaled(mixed[0], normal, moment.x);
        mixed[1] = kt_add_scaled(mixed[1], normal, moment.y);
        mixed[2] = kt_add_scaled(mixed[2], normal, moment.z);
    }
    const kt_eigen3 eigen = kt_symmetric3_eigen(&of_normals);
    const kt_vec3 solved[3] = {solve_with(&eigen, mixed[0]), solve_with(&eigen, mixed[1]),
                               solve_with(&eigen, mixed[2])};
    const kt_symmetric3 reduced = {
        of_moments.xx - kt_dot(mixed[0], solved[0]), of_moments.xy - kt_dot(mixed[0], solved[1]),
        of_moments.xz - kt_dot(mixed[0], solved[2]), of_moments.yy - kt_dot(mixed[1], solved[1]),
        of_moments.yz - kt_dot(mixed[1], solved[2]), of_moments.zz - kt_dot(mixed[2], solved[2])};
    const kt_vec3 d = kt_symmetric3_eigen(&reduced).vectors[rank];
    const kt_vec3 moment =
        kt_add_scaled(kt_add_scaled(kt_scale(solved[0], -d.x), solved[1], -d.y), solved[2], -d.z);
    *axis = (kt_axis){kt_add(centroid, kt_cross(d, moment)), d};
    return eigen.values[2] > 0 && isfinite(kt_length(axis->point));
}

bool kt_fit_around(kt_surface *surface, kt_surface_kind kind, kt_axis axis, kt_samples samples) {
    double across = 0;
    double along = 0;
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 p = kt_sub(samples.points[i], axis.point);
        across += kt_length(kt_reject(p, axis.direction));
        along += kt_dot(p, axis.direction);
    }
    across /= (double)samples.count;
    const kt_vec3 middle = kt_add_scaled(axis.point, axis.direction, along / (double)samples.count);
    *surface = (kt_surface){.kind = kind, .point = middle, .axis = axis.direction, .radius = across};
    circle_sums sums = {0};
    for (size_t i = 0; i < samples.count && kind != KT_SURFACE_CYLINDER; i++) {
        const kt_vec3 p = kt_sub(samples.points[i], middle);
        add_to_circle(&sums, kt_length(kt_reject(p, axis.direction)) - across, kt_dot(p, axis.direction));
    }
    if (kind == KT_SURFACE_CONE) {
        const double slope = atan2(2 * sums.xy, sums.yy - sums.xx) / 2;
        surface->half_angle = fabs(slope);
        surface->axis = kt_scale(axis.direction, slope < 0 ? -1 : 1);
    } else if (kind == KT_SURFACE_TORUS) {
        circle tube;
        if (!solve_circle(&tube, &sums)) {
            return false;
        }
        surface->point = kt_add_scaled(middle, axis.direction, tube.y);
        surface->major_radius = across + tube.x;
        surface->radius = tube.radius;
    }
    return finish(surface, samples);
}

// Bending the axis by a curvature vector c moves the surface by (along^2 / 2) c . radial.
bool kt_fit_bend(kt_surface *torus, const kt_surface *cylinder, kt_samples samples) {
    const kt_surface tube = kt_surface_anchor(cylinder, samples);
    const kt_vec3 u = kt_perpendicular(tube.axis);
    const kt_vec3 v = kt_cross(tube.axis, u);
    enum {
        TERMS = 7
    };
    kt_least_squares problem;
    kt_least_squares_reset(&problem, TERMS);
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 p = kt_sub(samples.points[i], tube.point);
        const double along = kt_dot(p, tube.axis);
        const kt_vec3 spoke = kt_reject(p, tube.axis);
        const double x = kt_dot(kt_unit(spoke), u);
        const double y = kt_dot(kt_unit(spoke), v);
        const double sag = along * along / 2;
        kt_least_squares_add(&problem, (const double[]){1, x, y, along * x, along * y, sag * x, sag * y},
                             kt_length(spoke) - tube.radius);
    }
    double solution[TERMS] = {0};
    kt_least_squares_solve(&problem, 0, solution);
    const kt_vec3 tangent = kt_unit(kt_add_scaled(kt_add_scaled(tube.axis, u, solution[3]), v, solution[4]));
    const kt_vec3 bend = kt_reject(kt_add_scaled(kt_scale(u, solution[5]), v, solution[6]), tangent);
    const double curvature = kt_length(bend);
    if (!(curvature > 0)) {
        return false;
    }
    const kt_vec3 spine = kt_add_scaled(kt_add_scaled(tube.point, u, solution[1]), v, solution[2]);
    const kt_axis axis = {kt_add_scaled(spine, bend, 1 / (curvature * curvature)),
                          kt_unit(kt_cross(tangent, bend))};
    return kt_fit_around(torus, KT_SURFACE_TORUS, axis, samples);
}

bool kt_fit_start(kt_surface *surface, kt_surface_kind kind, kt_samples samples) {
    if (kind == KT_SURFACE_FREEFORM || samples.count < 3) {
        return false;
    }
    if (kind == KT_SURFACE_PLANE) {
        return start_plane(surface, samples);
    }
    if (kind == KT_SURFACE_SPHERE) {
        return start_sphere(surface, samples);
    }
    if (!samples.normals) {
        return false;
    }
    if (kind == KT_SURFACE_CYLINDER) {
        const kt_symmetric3 scatter = scatter_of_normals(samples);
        return kt_fit_along(surface, kt_symmetric3_eigen(&scatter).vectors[0], samples);
    }
    if (kind == KT_SURFACE_CONE) {
        return start_cone(surface, samples);
    }
    kt_axis axis;
    return kt_fit_revolution_axis(&axis, samples, 0) && kt_fit_around(surface, kind, axis, samples);
}

// Where an axis of the given direction must lie: on a surface of revolution, the squared distance from it
// is nearly a quadratic in the height.
static kt_axis place_axis(kt_vec3 direction, kt_samples samples) {
    const kt_vec3 centroid = centroid_of(samples);
    const kt_vec3 u = kt_perpendicular(direction);
    const kt_vec3 v = kt_cross(direction, u);
    kt_least_squares problem;
    kt_least_squares_reset(&problem, 5);
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 p = kt_sub(samples.points[i], centroid);
        const double x = kt_dot(p, u);
        const double y = kt_dot(p, v);
        const double z = kt_dot(p, direction);
        kt_least_squares_add(&problem, (const double[]){2 * x, 2 * y, 1, z, z * z}, x * x + y * y);
    }
    double solution[5] = {0};
    kt_least_squares_solve(&problem, 0, solution);
    return (kt_axis){kt_add_scaled(kt_add_scaled(centroid, u, solution[0]), v, solution[1]), direction};
}

static void keep_better(kt_surface *best, double *least, kt_surface candidate, kt_samples samples) {
    const double squares = kt_fit_refine(&candidate, samples, BRIEFLY);
    if (squares < *least) {
        *least = squares;
        *best = candidate;
    }
}

static void search_directions(kt_surface *best, double *least, kt_surface_kind kind, kt_samples samples) {
    kt_vec3 few[MOST_SEARCH_SAMPLES];
    const size_t count = samples.count < MOST_SEARCH_SAMPLES ? samples.count : MOST_SEARCH_SAMPLES;
    for (size_t i = 0; i < count; i++) {
        few[i] = samples.points[i * samples.count / count];
    }
    const kt_samples sparse = {few, NULL, count};
    for (uint32_t i = 0; i < SEARCHED_DIRECTIONS; i++) {
        const kt_vec3 direction = kt_spread_direction(i, 2 * SEARCHED_DIRECTIONS);
        kt_surface candidate;
        if (kind == KT_SURFACE_CYLINDER
                ? kt_fit_along(&candidate, direction, sparse)
                : kt_fit_around(&candidate, kind, place_axis(direction, sparse), sparse)) {
            keep_better(best, least, candidate, sparse);
        }
    }
}

bool kt_fit(kt_surface *surface, kt_surface_kind kind, kt_samples samples) {
    if (kind == KT_SURFACE_FREEFORM || samples.count < (size_t)kt_surface_parameters(kind)->count) {
        return false;
    }
    double least = INFINITY;
    kt_surface candidate;
    if (kt_fit_start(&candidate, kind, samples)) {
        keep_better(surface, &least, candidate, samples);
    }
    if (kind >= KT_SURFACE_CYLINDER && !samples.normals) {
        search_directions(surface, &least, kind, samples);
    }
    for (int rank = 0; rank < 2 && kind >= KT_SURFACE_CONE && samples.normals; rank++) {
        kt_axis axis;
        if (kt_fit_revolution_axis(&axis, samples, rank) && kt_fit_around(&candidate, kind, axis, samples)) {
            keep_better(surface, &least, candidate, samples);
        }
    }
    if (!isfinite(least)) {
        return false;
    }
    kt_fit_refine(surface, samples, KT_FIT_FULLY);
    return finish(surface, samples);
}
