#include "services/comparison/inspection/face_fits.h"

#include "common/core/sort.h"
#include "common/geometry/morton.h"

enum {
    FEWEST_PER_PARAMETER = 3,
    MOST_FITTED = 30000,
    SCATTER_TRIALS = 2000,
    TRIMMINGS = 3,
    PATCH_SIDE = 4, // spacings: about 16 points
    FEWEST_IN_A_PATCH = 6,
    FEWEST_IN_A_SECTION = 100
};

// Deviations of the scatter: a point beyond is a defect's, and does not say what size the face is.
static const double TRIMMED = 4;
// How much more a median scatters than a mean.
static const double MEDIAN_PENALTY = 1.25;
// A fit that gains this many variances over the nominal surface, with at most 7 parameters, is no accident.
static const double SIGNIFICANT_GAIN = 60;
// The points of a face have normals near its own, so a fit that turns farther than this is of something else.
static const double MOST_TILT = 20 * KT_DEGREE;
// The variance of a section's centre, in that of a point: four times what the fewest points give all round.
static const double LOOSEST_SECTION = 16.0 / FEWEST_IN_A_SECTION;
static const kt_fit_effort EFFORT = {.most_steps = 20, .least_gain = 1e-7};

// One face's points, and scratch space as long.
typedef struct {
    const kt_face *face;
    kt_vec3 *points, *kept;
    uint64_t *keys, *spare;
    uint32_t count;
} face_points;

static double variance_of(const kt_least_squares *equations, kt_surface_kind kind, kt_parameter wanted) {
    const kt_parameters *parameters = kt_surface_parameters(kind);
    for (int i = 0; i < parameters->count; i++) {
        if (parameters->items[i] == wanted) {
            const double variance = kt_least_squares_variance(equations, i);
            return variance > 0 ? variance : INFINITY;
        }
    }
    return 0;
}

static void raise_uncertainties(kt_face_fit *fit, const kt_surface *surface, kt_samples samples) {
    kt_least_squares equations;
    kt_fit_equations(&equations, surface, samples);
    fit->covariance = kt_covariance_of(&equations, fit->scatter);
    double variances[KT_PARAMETER_MAJOR_RADIUS + 1];
    for (kt_parameter p = KT_PARAMETER_OFFSET; p <= KT_PARAMETER_MAJOR_RADIUS; p++) {
        variances[p] = variance_of(&equations, surface->kind, p) * fit->scatter * fit->scatter;
    }
    fit->size_uncertainty = fmax(fit->size_uncertainty, sqrt(variances[KT_PARAMETER_OFFSET]));
    fit->shift_uncertainty =
        fmax(fit->shift_uncertainty, sqrt(variances[KT_PARAMETER_SHIFT_U] + variances[KT_PARAMETER_SHIFT_V] +
                                          variances[KT_PARAMETER_SHIFT_AXIS]));
    fit->tilt_uncertainty =
        fmax(fit->tilt_uncertainty, sqrt(variances[KT_PARAMETER_TILT_U] + variances[KT_PARAMETER_TILT_V]));
    fit->angle_uncertainty = fmax(fit->angle_uncertainty, sqrt(variances[KT_PARAMETER_HALF_ANGLE]));
}

// Keeps the points that scatter about the surface as most do, wherever their middle is.
static kt_samples trim(const kt_surface *surface, const face_points *on, double least_scatter) {
    double residuals[SCATTER_TRIALS];
    size_t trials = 0;
    for (uint32_t i = 0; i < on->count; i += on->count / SCATTER_TRIALS + 1) {
        residuals[trials++] = kt_surface_distance(surface, on->points[i]);
    }
    const double middle = kt_quantile(residuals, trials, 0.5);
    for (size_t i = 0; i < trials; i++) {
        residuals[i] -= middle;
    }
    const double limit = TRIMMED * fmax(kt_robust_deviation(residuals, trials), least_scatter);
    kt_samples samples = {on->kept, NULL, 0};
    for (uint32_t i = 0; i < on->count; i += on->count / MOST_FITTED + 1) {
        if (fabs(kt_surface_distance(surface, on->points[i]) - middle) <= limit) {
            on->kept[samples.count++] = on->points[i];
        }
    }
    return samples;
}

static bool fit_surface(kt_face_fit *fit, const face_points *on, double noise) {
    const size_t parameter_count = (size_t)kt_surface_parameters(on->face->surface.kind)->count;
    kt_samples samples = {0};
    fit->surface = on->face->surface;
    for (int round = 0; round < TRIMMINGS; round++) {
        samples = trim(&fit->surface, on, noise);
        if (samples.count < FEWEST_PER_PARAMETER * parameter_count) {
            return false;
        }
        const double squares = kt_fit_refine(&fit->surface, samples, EFFORT);
        fit->scatter = fmax(noise, sqrt(squares / (double)(samples.count - parameter_count)));
    }
    // On a short arc a fit can stray to where it looks certain; the nominal shape shows that it is not.
    // The covariance is left that of the second.
    raise_uncertainties(fit, &on->face->surface, samples);
    raise_uncertainties(fit, &fit->surface, samples);
    const double gain = kt_fit_squares(&on->face->surface, samples) - kt_fit_squares(&fit->surface, samples);
    fit->differs = gain > SIGNIFICANT_GAIN * fit->scatter * fit->scatter;
    return isfinite(fit->scatter) && fit->surface.kind == on->face->surface.kind &&
           fabs(kt_dot(fit->surface.axis, on->face->surface.axis)) > cos(MOST_TILT);
}

static kt_vec3 median_patch(const kt_surface *surface, const face_points *on, uint32_t first,
                            uint32_t count) {
    double residuals[KT_MOST_IN_A_PATCH];
    kt_vec3 centre = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const kt_vec3 point = on->points[kt_keyed_number(on->keys[first + i])];
        residuals[i] = kt_surface_distance(surface, point);
        centre = kt_add_scaled(centre, point, 1.0 / count);
    }
    kt_vec3 normal;
    const double distance = kt_surface_probe(surface, centre, &normal);
    return kt_add_scaled(centre, normal, kt_quantile(residuals, count, 0.5) - distance);
}

// The patches take the place of `on->kept`.
static void filter_noise(kt_face_fit *fit, const face_points *on, const kt_deviation *deviation) {
    // Cells are of points put onto the surface, or a cell's wall could sort them by their noise.
    for (uint32_t i = 0; i < on->count; i++) {
        on->kept[i] = kt_surface_project(&fit->surface, on->points[i]);
    }
    const double side = PATCH_SIDE * deviation->cloud->spacing;
    kt_box box = kt_box_of(on->kept, on->count);
    box.low = kt_add_scaled(box.low, (kt_vec3){1, 1, 1}, -side / 2);
    kt_morton_grid grid = kt_morton_grid_around(box);
    grid.cells_per_length = fmin(grid.cells_per_length, 1 / side);
    for (uint32_t i = 0; i < on->count; i++) {
        on->keys[i] = kt_keyed(deviation->cloud->sparse ? i : kt_morton_key(&grid, on->kept[i]), i);
    }
    kt_sort_keyed(on->keys, on->spare, on->count);
    const uint32_t fewest = deviation->cloud->sparse ? 1 : FEWEST_IN_A_PATCH;
    fit->median_variance = pow(MEDIAN_PENALTY * deviation->noise, 2);
    fit->patches = on->kept;
    for (uint32_t first = 0, end = 0; first < on->count; first = end) {
        while (end < on->count && kt_keyed_key(on->keys[end]) == kt_keyed_key(on->keys[first])) {
            end++;
        }
        const uint32_t size = end - first < KT_MOST_IN_A_PATCH ? end - first : KT_MOST_IN_A_PATCH;
        if (size >= fewest) {
            fit->patches[fit->patch_count++] = median_patch(&fit->surface, on, first, size);
            fit->patches_of_size[size - 1]++;
        }
    }
}

// A section counts only if it is seen from enough sides to have a centre.
static void add_sections(kt_face_fit *fit, const face_points *on, kt_vec3 start) {
    const kt_surface *surface = &fit->surface;
    const uint32_t most = on->count / FEWEST_IN_A_SECTION;
    const uint32_t count = most < KT_MOST_SECTIONS ? most : KT_MOST_SECTIONS;
    const kt_vec3 u = kt_perpendicular(surface->axis);
    const kt_vec3 v = kt_cross(surface->axis, u);
    const double height = on->face->length / fmax(1, count);
    for (uint32_t s = 0; count > 2 && s < count; s++) {
        kt_least_squares problem;
        kt_least_squares_reset(&problem, 3);
        for (uint32_t i = 0; i < on->count; i += on->count / MOST_FITTED + 1) {
            kt_vec3 normal;
            if (floor(kt_dot(kt_sub(on->points[i], start), surface->axis) / height) == s) {
                const double distance = kt_surface_probe(surface, on->points[i], &normal);
                if (fabs(distance) <= TRIMMED * fit->scatter) {
                    kt_least_squares_add(
                        &problem, (double[KT_LEAST_SQUARES_MOST]){kt_dot(normal, u), kt_dot(normal, v), 1},
                        distance);
                }
            }
        }
        double shift[KT_LEAST_SQUARES_MOST] = {0};
        const bool solved = kt_least_squares_solve(&problem, 0, shift) == 3;
        const double variance =
            solved ? kt_least_squares_variance(&problem, 0) + kt_least_squares_variance(&problem, 1)
                   : INFINITY;
        if (variance < LOOSEST_SECTION) {
            const kt_vec3 on_axis = kt_add_scaled(start, surface->axis, (s + 0.5) * height);
            fit->line[fit->line_count++] = kt_add_scaled(kt_add_scaled(on_axis, u, shift[0]), v, shift[1]);
            fit->line_uncertainty = fmax(fit->line_uncertainty, fit->scatter * sqrt(variance));
        }
    }
}

static void find_median_line(kt_face_fit *fit, const face_points *on) {
    const kt_surface *surface = &fit->surface;
    const double half = on->face->length / 2;
    const double middle =
        half > 0 ? kt_dot(kt_sub(on->face->surface.point, surface->point), surface->axis) : 0;
    fit->line[0] = kt_add_scaled(surface->point, surface->axis, middle - half);
    fit->line[1] = kt_add_scaled(surface->point, surface->axis, middle + half);
    fit->line_count = 2;
    fit->line_uncertainty = hypot(fit->shift_uncertainty, (fabs(middle) + half) * fit->tilt_uncertainty);
    if (kt_face_has_diameter(on->face)) {
        add_sections(fit, on, fit->line[0]);
    }
}

static bool is_fitted(const kt_point_deviation *point) {
    return point->on_face && !point->near_edge && point->state != KT_POINT_FIXTURE;
}

static void gather_points(kt_face_fits *fits, face_points *faces, face_points all,
                          const kt_deviation *deviation) {
    for (uint32_t p = 0; p < deviation->cloud->count; p++) {
        fits->items[deviation->points[p].face].point_count += is_fitted(&deviation->points[p]);
    }
    for (uint32_t f = 0, first = 0; f < deviation->nominal->face_count;
         first += fits->items[f++].point_count) {
        faces[f] = (face_points){&deviation->nominal->faces[f],
                                 all.points + first,
                                 all.kept + first,
                                 all.keys + first,
                                 all.spare + first,
                                 0};
    }
    for (uint32_t p = 0; p < deviation->cloud->count; p++) {
        face_points *on = &faces[deviation->points[p].face];
        if (is_fitted(&deviation->points[p])) {
            on->points[on->count++] = kt_deviation_place(deviation, p);
        }
    }
}

bool kt_faces_fit(kt_face_fits *fits, const kt_deviation *deviation, kt_error *error) {
    const uint32_t face_count = deviation->nominal->face_count;
    const uint32_t count = deviation->cloud->count;
    *fits = (kt_face_fits){0};
    kt_arena scratch = {0};
    fits->items = KT_TAKE(&fits->arena, kt_face_fit, face_count);
    face_points *faces = KT_TAKE(&scratch, face_points, face_count);
    double *shares = KT_TAKE(&scratch, double, face_count);
    face_points all = {.kept = KT_TAKE(&fits->arena, kt_vec3, count)};
    all.points = KT_TAKE(&scratch, kt_vec3, count);
    all.keys = KT_TAKE(&scratch, uint64_t, count);
    all.spare = KT_TAKE(&scratch, uint64_t, count);
    const bool ready = !scratch.failed && !fits->arena.failed;
    if (ready) {
        fits->coverage = kt_deviation_coverage(shares, deviation);
        gather_points(fits, faces, all, deviation);
        const double noise = fmax(deviation->noise, kt_nominal_rounding(deviation->nominal));
#pragma omp parallel for schedule(dynamic)
        for (uint32_t f = 0; f < face_count; f++) {
            kt_face_fit *fit = &fits->items[f];
            fit->coverage = shares[f];
            fit->fitted =
                faces[f].face->surface.kind != KT_SURFACE_FREEFORM && fit_surface(fit, &faces[f], noise);
            if (fit->fitted) {
                find_median_line(fit, &faces[f]);
                filter_noise(fit, &faces[f], deviation);
            }
        }
    }
    kt_arena_free(&scratch);
    return ready || KT_FAIL_MEMORY(error);
}

void kt_face_fits_free(kt_face_fits *fits) {
    kt_arena_free(&fits->arena);
    *fits = (kt_face_fits){0};
}
