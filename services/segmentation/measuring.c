#include "services/segmentation/measuring.h"

#include "common/geometry/fit.h"
#include "services/segmentation/membership.h"

// In deviations of the noise. Chance puts one vertex in two million beyond it.
static const double OUTLIER = 5;

static const double RIM_OUTLIER = 3; // where some vertices may be the neighbour's
// A gap around the axis that is no more than this many times the next widest is only a wide triangle.
static const double UNEVEN_GAPS = 2.5;
// The rim is left out only where the rest is at least this share of the region.
static const double LEAST_INNER_SHARE = 0.55;

// Well below the last digit that the noise leaves meaningful.
#define PRECISELY ((kt_fit_effort){.most_steps = 50, .least_gain = 1e-9})

// A radius is undetermined when its uncertainty is this share of it; five parameters gain this much
// chi-squared by chance one time in a thousand.
static const double UNDETERMINED_RADIUS = 0.05;
static const double CHANCE_GAIN = 20.5;

// Times the mean size of a face's own residuals: about three deviations.
static const double OWN_OUTLIER = 3.8;

enum {
    OWN_SCATTER_ROUNDS = 3,
    LEAST_FOR_OWN_SCATTER = 60, // vertices
    MOST_IN_STRIP = 20000,      // vertices
    SECTORS = 720
};

static kt_samples gather(kt_vec3 *points, const kt_mesh *mesh, kt_indices vertices, const kt_surface *surface,
                         double tolerance) {
    size_t count = 0;
    for (uint32_t i = 0; i < vertices.count; i++) {
        points[count] = mesh->vertices[vertices.items[i]];
        count += fabs(kt_surface_distance(surface, points[count])) <= tolerance;
    }
    return (kt_samples){points, NULL, count};
}

// Rises with the angle as atan2 does, from 0 to 4, at a fraction of its cost.
static double quarter_turns(double x, double y) {
    const double size = fabs(x) + fabs(y);
    const double share = size > 0 ? y / size : 0;
    return x < 0 ? 2 - share : (y < 0 ? 4 + share : share);
}

typedef struct {
    double first, last; // in quarter turns
    kt_vec3 first_spoke, last_spoke;
} sector;

// A full turn less the widest gap between the vertices, unless one triangle's width closes that.
static double span_of(const kt_surface *surface, const kt_mesh *mesh, kt_indices vertices) {
    sector sectors[SECTORS];
    for (int s = 0; s < SECTORS; s++) {
        sectors[s] = (sector){.first = INFINITY, .last = -INFINITY};
    }
    const kt_vec3 u = kt_perpendicular(surface->axis);
    const kt_vec3 v = kt_cross(surface->axis, u);
    for (uint32_t i = 0; i < vertices.count; i++) {
        const kt_vec3 offset = kt_sub(mesh->vertices[vertices.items[i]], surface->point);
        const kt_vec3 spoke = {kt_dot(offset, u), kt_dot(offset, v), 0};
        const double turns = quarter_turns(spoke.x, spoke.y);
        sector *s = &sectors[(int)(turns * SECTORS / 4) % SECTORS];
        if (turns < s->first) {
            s->first = turns;
            s->first_spoke = spoke;
        }
        if (turns > s->last) {
            s->last = turns;
            s->last_spoke = spoke;
        }
    }
    double gaps[2] = {0};
    const sector *previous = NULL;
    for (int s = 0; s < 2 * SECTORS; s++) {
        const sector *next = &sectors[s % SECTORS];
        if (isinf(next->first)) {
            continue;
        }
        if (previous && s >= SECTORS) {
            const double angle = atan2(kt_cross(previous->last_spoke, next->first_spoke).z,
                                       kt_dot(previous->last_spoke, next->first_spoke));
            const double gap = angle < 0 || previous == next ? angle + 2 * M_PI : angle;
            gaps[1] = fmax(gaps[1], fmin(gaps[0], gap));
            gaps[0] = fmax(gaps[0], gap);
        }
        previous = next;
    }
    const double widest_triangle = UNEVEN_GAPS * gaps[1];
    return gaps[0] <= widest_triangle && gaps[0] < M_PI / 2 ? 2 * M_PI : fmax(2 * M_PI - gaps[0], 0);
}

static double centre_on_length(kt_surface *surface, const kt_mesh *mesh, kt_indices vertices) {
    double low = INFINITY;
    double high = -INFINITY;
    for (uint32_t i = 0; i < vertices.count; i++) {
        const double along = kt_dot(kt_sub(mesh->vertices[vertices.items[i]], surface->point), surface->axis);
        low = along < low ? along : low;
        high = along > high ? along : high;
    }
    surface->point = kt_add_scaled(surface->point, surface->axis, (low + high) / 2);
    surface->radius += surface->kind == KT_SURFACE_CONE ? tan(surface->half_angle) * (low + high) / 2 : 0;
    return high - low;
}

static void set_residuals(kt_region *region, kt_samples samples) {
    double squares = 0;
    double largest = 0;
    for (size_t i = 0; i < samples.count; i++) {
        const double distance = fabs(kt_surface_distance(&region->surface, samples.points[i]));
        squares += distance * distance;
        largest = distance > largest ? distance : largest;
    }
    region->rms_residual = samples.count ? sqrt(squares / (double)samples.count) : 0;
    region->max_residual = largest;
}

static double radius_uncertainty(const kt_surface *surface, kt_samples samples, double noise) {
    kt_least_squares equations;
    kt_fit_equations(&equations, surface, samples);
    const double deviation = noise * sqrt(kt_least_squares_variance(&equations, 0));
    const double of_radius =
        surface->kind == KT_SURFACE_CONE ? deviation / cos(surface->half_angle) : deviation;
    return isfinite(of_radius) ? of_radius : surface->radius;
}

// A strip too narrow to determine its radius keeps what the search inferred from other faces, unless its own
// vertices say otherwise.
static void refit(kt_surface *surface, kt_samples samples, double noise) {
    const kt_surface inferred = *surface;
    const double squares = kt_fit_refine(surface, samples, PRECISELY);
    if (surface->kind == KT_SURFACE_CYLINDER && samples.count < MOST_IN_STRIP &&
        radius_uncertainty(&inferred, samples, noise) > UNDETERMINED_RADIUS * inferred.radius &&
        kt_fit_squares(&inferred, samples) - squares < CHANCE_GAIN * noise * noise) {
        *surface = inferred;
    }
}

// A machined face is far truer than the scatter of a cast part, by which its rounded rim passes for part of
// it. So each is fitted again to the vertices within its own scatter.
static kt_samples refit_to_own_scatter(kt_surface *surface, kt_vec3 *points, kt_samples samples,
                                       double noise) {
    for (int round = 0; round < OWN_SCATTER_ROUNDS; round++) {
        double sizes = 0;
        for (size_t i = 0; i < samples.count; i++) {
            sizes += fabs(kt_surface_distance(surface, points[i]));
        }
        const double bound = OWN_OUTLIER * sizes / (double)samples.count;
        if (samples.count < LEAST_FOR_OWN_SCATTER || bound > RIM_OUTLIER * noise) {
            break;
        }
        size_t kept = 0;
        for (size_t i = 0; i < samples.count; i++) {
            points[kept] = points[i];
            kept += fabs(kt_surface_distance(surface, points[i])) <= bound;
        }
        samples.count = kept;
        kt_fit_refine(surface, samples, PRECISELY);
    }
    return samples;
}

static bool measure_region(kt_segmentation *segmentation, const kt_mesh *mesh,
                           const kt_membership *membership, uint32_t r, const kt_labelling *labelling) {
    kt_region *region = &segmentation->regions.items[r];
    kt_region_extent *extent = &segmentation->extents[r];
    kt_surface *surface = &region->surface;
    const double noise = segmentation->regions.noise;
    const kt_indices all = kt_region_vertices(membership, r);
    const kt_surface_source source = labelling->source;
    const bool scanned = source == KT_SURFACES_SCANNED || source == KT_SURFACES_KEPT;
    const bool inner = scanned && membership->inner_counts[r] >= LEAST_INNER_SHARE * all.count;
    const kt_indices used = {all.items, inner ? membership->inner_counts[r] : all.count};
    kt_vec3 *points = KT_NEW(kt_vec3, used.count);
    if (!points) {
        return false;
    }
    // A rim's vertices may be the neighbour's, and those are told by a tighter bound.
    kt_samples samples =
        gather(points, mesh, used, surface, scanned ? (inner ? OUTLIER : RIM_OUTLIER) * noise : INFINITY);
    if (source != KT_SURFACES_GIVEN && source != KT_SURFACES_KEPT &&
        samples.count > (size_t)kt_surface_parameters(surface->kind)->count) {
        refit(surface, samples, noise);
        if (labelling->most_independent > 0) {
            samples = refit_to_own_scatter(surface, points, samples, noise);
        }
    }
    if (surface->kind == KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_CONE) {
        extent->length = centre_on_length(surface, mesh, all);
    }
    if (surface->kind >= KT_SURFACE_CYLINDER) {
        extent->span = span_of(surface, mesh, all);
    }
    if (surface->kind != KT_SURFACE_PLANE && source != KT_SURFACES_GIVEN) {
        extent->radius_uncertainty =
            radius_uncertainty(surface, samples,
                               noise * sqrt(1 + (labelling->most_independent > 0
                                                     ? (double)samples.count / labelling->most_independent
                                                     : 0)));
    }
    // A dent is no part of the fit, but the largest residual must show it.
    set_residuals(region, inner && samples.count < used.count ? gather(points, mesh, used, surface, INFINITY)
                                                              : samples);
    free(points);
    return true;
}

bool kt_measure_regions(kt_segmentation *segmentation, const kt_mesh *mesh, const kt_labelling *labelling) {
    const kt_regions *regions = &segmentation->regions;
    kt_arena arena = {0};
    kt_membership membership;
    segmentation->extents = KT_NEW(kt_region_extent, regions->count);
    bool enough = segmentation->extents && kt_membership_list(&membership, mesh, regions, &arena);
    if (enough) {
#pragma omp parallel for schedule(dynamic) reduction(&& : enough)
        for (uint32_t r = 0; r < regions->count; r++) {
            if (regions->items[r].surface.kind != KT_SURFACE_FREEFORM) {
                enough = measure_region(segmentation, mesh, &membership, r, labelling) && enough;
            }
        }
    }
    kt_arena_free(&arena);
    return enough;
}
