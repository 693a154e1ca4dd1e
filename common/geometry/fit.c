#include "common/geometry/fit.h"

#include <string.h>

#include "common/core/vector_clones.h"

static const kt_parameters PARAMETERS[] = {
    [KT_SURFACE_PLANE] = {3, {KT_PARAMETER_OFFSET, KT_PARAMETER_TILT_U, KT_PARAMETER_TILT_V}},
    [KT_SURFACE_SPHERE] = {4,
                           {KT_PARAMETER_OFFSET, KT_PARAMETER_SHIFT_U, KT_PARAMETER_SHIFT_V,
                            KT_PARAMETER_SHIFT_AXIS}},
    [KT_SURFACE_CYLINDER] = {5,
                             {KT_PARAMETER_OFFSET, KT_PARAMETER_SHIFT_U, KT_PARAMETER_SHIFT_V,
                              KT_PARAMETER_TILT_U, KT_PARAMETER_TILT_V}},
    [KT_SURFACE_CONE] = {6,
                         {KT_PARAMETER_OFFSET, KT_PARAMETER_SHIFT_U, KT_PARAMETER_SHIFT_V,
                          KT_PARAMETER_TILT_U, KT_PARAMETER_TILT_V, KT_PARAMETER_HALF_ANGLE}},
    [KT_SURFACE_TORUS] = {7,
                          {KT_PARAMETER_OFFSET, KT_PARAMETER_SHIFT_U, KT_PARAMETER_SHIFT_V,
                           KT_PARAMETER_SHIFT_AXIS, KT_PARAMETER_TILT_U, KT_PARAMETER_TILT_V,
                           KT_PARAMETER_MAJOR_RADIUS}},
    [KT_SURFACE_FREEFORM] = {0, {KT_PARAMETER_OFFSET}},
};

enum {
    PARAMETER_KINDS = KT_PARAMETER_MAJOR_RADIUS + 1,
    // Samples are taken this many at a time, each into sums of its own, so that the compiler may use
    // vector instructions of any width and the result stays the same.
    LANES = 8,
};

// The first step is all but undamped: a shallow arc's radius and centre are so nearly dependent that any
// real damping would stall it.
static const double FIRST_DAMPING = 1e-12;
static const double LEAST_USEFUL_DAMPING = 1e-7;
static const double MOST_DAMPING = 1e4;

// Added under a square root, so that a point on the axis divides by no zero.
static const double TINY = 1e-200;

const kt_parameters *kt_surface_parameters(kt_surface_kind kind) {
    return &PARAMETERS[kind];
}

// The same cone, with its half angle between 0 and a right angle.
static void fold_half_angle(kt_surface *cone) {
    cone->half_angle = remainder(cone->half_angle, 2 * M_PI);
    if (cone->half_angle < 0) {
        cone->half_angle = -cone->half_angle;
        cone->axis = kt_scale(cone->axis, -1);
    }
    if (cone->half_angle > M_PI / 2) {
        cone->half_angle = M_PI - cone->half_angle;
        cone->axis = kt_scale(cone->axis, -1);
        cone->concave = !cone->concave;
    }
}

kt_surface kt_surface_step(const kt_surface *surface, const double *step) {
    const kt_parameters *parameters = &PARAMETERS[surface->kind];
    double change[PARAMETER_KINDS] = {0};
    for (int i = 0; i < parameters->count; i++) {
        change[parameters->items[i]] = step[i];
    }
    const kt_vec3 u = kt_perpendicular(surface->axis);
    const kt_vec3 v = kt_cross(surface->axis, u);
    const double slope = surface->kind == KT_SURFACE_CONE ? surface->half_angle : 0;
    double along = change[KT_PARAMETER_SHIFT_AXIS];
    kt_surface moved = *surface;
    if (surface->kind == KT_SURFACE_PLANE) {
        along += change[KT_PARAMETER_OFFSET];
    } else {
        along -= change[KT_PARAMETER_OFFSET] * sin(slope);
        moved.radius += change[KT_PARAMETER_OFFSET] * cos(slope);
    }
    moved.point = kt_add_scaled(moved.point, surface->axis, along);
    moved.point = kt_add_scaled(moved.point, u, change[KT_PARAMETER_SHIFT_U]);
    moved.point = kt_add_scaled(moved.point, v, change[KT_PARAMETER_SHIFT_V]);
    moved.axis = kt_add_scaled(moved.axis, u, change[KT_PARAMETER_TILT_U]);
    moved.axis = kt_unit(kt_add_scaled(moved.axis, v, change[KT_PARAMETER_TILT_V]));
    moved.major_radius += change[KT_PARAMETER_MAJOR_RADIUS];
    if (surface->kind == KT_SURFACE_CONE) {
        moved.half_angle += change[KT_PARAMETER_HALF_ANGLE];
        fold_half_angle(&moved);
    }
    return moved;
}

static bool faces_away(const kt_surface *surface, kt_samples samples) {
    enum {
        VOTES = 32
    };
    double agreement = 0;
    for (size_t i = 0; i < samples.count; i += 1 + samples.count / VOTES) {
        agreement += kt_dot(kt_surface_normal(surface, samples.points[i]), samples.normals[i]);
    }
    return agreement < 0;
}

kt_surface kt_surface_anchor(const kt_surface *surface, kt_samples samples) {
    kt_surface anchored = *surface;
    if (samples.count == 0) {
        return anchored;
    }
    const double share = 1 / (double)samples.count;
    kt_vec3 mean = {0};
    double across = 0;
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec3 offset = kt_sub(samples.points[i], surface->point);
        mean = kt_add_scaled(mean, offset, share);
        across += surface->kind == KT_SURFACE_CONE ? share * kt_length(kt_reject(offset, surface->axis)) : 0;
    }
    const double along = kt_dot(mean, surface->axis);
    if (surface->kind == KT_SURFACE_PLANE) {
        anchored.point = kt_add(surface->point, kt_reject(mean, surface->axis));
    } else if (surface->kind == KT_SURFACE_CYLINDER) {
        anchored.point = kt_add_scaled(surface->point, surface->axis, along);
    } else if (surface->kind == KT_SURFACE_CONE) {
        const double sine = sin(surface->half_angle);
        const double cosine = cos(surface->half_angle);
        const double slant = (across - surface->radius) * sine + along * cosine;
        anchored.point = kt_add_scaled(surface->point, surface->axis, slant * cosine);
        anchored.radius += slant * sine;
    }
    if (samples.normals && faces_away(&anchored, samples)) {
        if (surface->kind == KT_SURFACE_PLANE) {
            anchored.axis = kt_scale(anchored.axis, -1);
        } else {
            anchored.concave = !anchored.concave;
        }
    }
    return anchored;
}

// A block of samples in the surface's frame. Distances and slopes ignore `concave`, which changes the sign
// of both and so nothing in the equations.
typedef struct {
    double u[LANES], v[LANES], along[LANES];
    double present[LANES]; // 0 past the last sample
    double distance[LANES];
    double outward[LANES], upward[LANES]; // the normal: away from the axis, and along it
    double across[LANES];
} block;

typedef struct {
    kt_surface surface;
    kt_vec3 u, v;
    double sine, cosine; // of the half angle
} frame;

static frame frame_of(const kt_surface *surface) {
    const kt_vec3 u = kt_perpendicular(surface->axis);
    frame result = {*surface, u, kt_cross(surface->axis, u), 0, 1};
    if (surface->kind == KT_SURFACE_PLANE) {
        result.sine = -1;
        result.cosine = 0;
    } else if (surface->kind == KT_SURFACE_CONE) {
        result.sine = sin(surface->half_angle);
        result.cosine = cos(surface->half_angle);
    } else if (surface->kind == KT_SURFACE_SPHERE) {
        result.surface.major_radius = 0;
    }
    return result;
}

// In the half plane through the axis, every kind is a line or a circle.
static inline __attribute__((always_inline)) void measure_block(block *b, const frame *f, kt_samples samples,
                                                                size_t first) {
    double x[LANES];
    double y[LANES];
    double z[LANES];
    for (size_t k = 0; k < LANES; k++) {
        const bool present = first + k < samples.count;
        const kt_vec3 point = samples.points[present ? first + k : first];
        x[k] = point.x;
        y[k] = point.y;
        z[k] = point.z;
        b->present[k] = present;
    }
#pragma omp simd
    for (int k = 0; k < LANES; k++) {
        const kt_vec3 offset = kt_sub((kt_vec3){x[k], y[k], z[k]}, f->surface.point);
        b->u[k] = kt_dot(offset, f->u);
        b->v[k] = kt_dot(offset, f->v);
        b->along[k] = kt_dot(offset, f->surface.axis);
        b->across[k] = sqrt(b->u[k] * b->u[k] + b->v[k] * b->v[k] + TINY);
    }
    if (f->surface.kind == KT_SURFACE_SPHERE || f->surface.kind == KT_SURFACE_TORUS) {
#pragma omp simd
        for (int k = 0; k < LANES; k++) {
            const double beyond = b->across[k] - f->surface.major_radius;
            const double reach = sqrt(beyond * beyond + b->along[k] * b->along[k] + TINY);
            const double scale = b->present[k] / reach;
            b->distance[k] = (reach - f->surface.radius) * b->present[k];
            b->outward[k] = beyond * scale;
            b->upward[k] = b->along[k] * scale;
        }
        return;
    }
#pragma omp simd
    for (int k = 0; k < LANES; k++) {
        b->outward[k] = f->cosine * b->present[k];
        b->upward[k] = -f->sine * b->present[k];
        b->distance[k] = (b->across[k] - f->surface.radius) * b->outward[k] + b->along[k] * b->upward[k];
    }
}

static double sum_lanes(const double *lanes) {
    double sum = 0;
    for (int k = 0; k < LANES; k++) {
        sum += lanes[k];
    }
    return sum;
}

KT_VECTOR_CLONES
static double sum_squares(const frame *f, kt_samples samples) {
    double sums[LANES] = {0};
    for (size_t first = 0; first < samples.count; first += LANES) {
        block b;
        measure_block(&b, f, samples, first);
#pragma omp simd
        for (int k = 0; k < LANES; k++) {
            sums[k] += b.distance[k] * b.distance[k];
        }
    }
    return sum_lanes(sums);
}

double kt_fit_squares(const kt_surface *surface, kt_samples samples) {
    const frame f = frame_of(surface);
    return sum_squares(&f, samples);
}

// Row and column `count` of the products hold those with the distance.
typedef double lane_products[KT_MOST_PARAMETERS + 1][KT_MOST_PARAMETERS + 1][LANES];

KT_VECTOR_CLONES
static void sum_products(lane_products products, const frame *f, kt_samples samples) {
    const kt_parameters *parameters = &PARAMETERS[f->surface.kind];
    for (size_t first = 0; first < samples.count; first += LANES) {
        block b;
        measure_block(&b, f, samples, first);
        // How fast each parameter reduces the distance.
        double slopes[PARAMETER_KINDS][LANES];
#pragma omp simd
        for (int k = 0; k < LANES; k++) {
            const double spread = b.outward[k] / b.across[k];
            const double lever = spread * b.along[k] - b.upward[k];
            slopes[KT_PARAMETER_OFFSET][k] = b.present[k];
            slopes[KT_PARAMETER_SHIFT_U][k] = spread * b.u[k];
            slopes[KT_PARAMETER_SHIFT_V][k] = spread * b.v[k];
            slopes[KT_PARAMETER_SHIFT_AXIS][k] = b.upward[k];
            slopes[KT_PARAMETER_TILT_U][k] = lever * b.u[k];
            slopes[KT_PARAMETER_TILT_V][k] = lever * b.v[k];
            slopes[KT_PARAMETER_HALF_ANGLE][k] =
                b.along[k] * b.outward[k] - (b.across[k] - f->surface.radius) * b.upward[k];
            slopes[KT_PARAMETER_MAJOR_RADIUS][k] = b.outward[k];
        }
        for (int i = 0; i <= parameters->count; i++) {
            const double *row = i < parameters->count ? slopes[parameters->items[i]] : b.distance;
            for (int j = 0; j <= i; j++) {
                const double *column = j < parameters->count ? slopes[parameters->items[j]] : b.distance;
#pragma omp simd
                for (int k = 0; k < LANES; k++) {
                    products[i][j][k] += row[k] * column[k];
                }
            }
        }
    }
}

void kt_fit_equations(kt_least_squares *equations, const kt_surface *surface, kt_samples samples) {
    const frame f = frame_of(surface);
    const int count = PARAMETERS[surface->kind].count;
    lane_products products;
    memset(products, 0, sizeof products);
    sum_products(products, &f, samples);
    kt_least_squares_reset(equations, count);
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            equations->matrix[i][j] = sum_lanes(products[i][j]);
        }
        equations->right[i] = sum_lanes(products[count][i]);
    }
    equations->squares = sum_lanes(products[count][count]);
}

static double promised_gain(const kt_least_squares *equations, const double *step) {
    double gain = 0;
    for (int i = 0; i < equations->size; i++) {
        gain += equations->right[i] * step[i];
    }
    return gain;
}

double kt_fit_refine(kt_surface *surface, kt_samples samples, kt_fit_effort effort) {
    *surface = kt_surface_anchor(surface, samples);
    kt_least_squares both[2];
    kt_least_squares *current = &both[0];
    kt_fit_equations(current, surface, samples);
    double damping = FIRST_DAMPING;
    for (int steps = 0; steps < effort.most_steps && damping < MOST_DAMPING; steps++) {
        double step[KT_MOST_PARAMETERS] = {0};
        kt_least_squares_solve(current, damping, step);
        const double gain = promised_gain(current, step);
        const bool hopeless = effort.hopeless > 0 && steps > 0 && damping < LEAST_USEFUL_DAMPING &&
                              current->squares - 2 * gain > effort.hopeless;
        if (hopeless || !(gain > effort.least_gain * current->squares)) {
            break;
        }
        const kt_surface trial = kt_surface_step(surface, step);
        kt_least_squares *next = current == &both[0] ? &both[1] : &both[0];
        kt_fit_equations(next, &trial, samples);
        if (next->squares <= current->squares && (trial.kind == KT_SURFACE_PLANE || trial.radius > 0)) {
            *surface = trial;
            current = next;
            damping = fmax(damping / 10, FIRST_DAMPING);
        } else {
            damping = fmax(damping * 30, LEAST_USEFUL_DAMPING);
        }
    }
    return current->squares;
}
