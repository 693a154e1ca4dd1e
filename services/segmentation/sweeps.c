#include "services/segmentation/sweeps.h"

#include <string.h>

// Two directions agree within the least draft that a designer would give, plus the error of a small fit.
static const double LEAST_DRAFT = 0.25 * KT_DEGREE;
static const double MOST_TILT = 3 * KT_DEGREE;
// Deviations of the noise by which a fit may be out over its own extent.
static const double FIT_ERROR = 3;
// An edge of an extrusion runs along it within this; only edges across it need be told apart.
static const double COSINE_OF_LENGTHWISE = 0.9;
// A plane belongs to a revolution when that bounds most of it: a plate is not turned because it has a hole.
static const double LEAST_TURNED_OUTLINE = 0.6;
// The corner of a filleted block shares an axis too, but nobody turned it: some region goes over half way
// round.
static const double LEAST_TURNED_SPAN = 198 * KT_DEGREE;

typedef struct {
    kt_segmentation *segmentation;
    const kt_adjacency *adjacency;
    uint32_t *visits; // per region: the last search that reached it
    uint32_t visit;
    bool *used; // per edge for extrusions, then per region for revolutions
} search;

static const kt_surface *surface_of(const search *s, uint32_t region) {
    return &s->segmentation->regions.items[region].surface;
}

static double tilt_allowed(const search *s, uint32_t region) {
    const kt_regions *regions = &s->segmentation->regions;
    return fmin(LEAST_DRAFT + FIT_ERROR * regions->noise / sqrt(regions->items[region].area), MOST_TILT);
}

static bool is_parallel(const search *s, uint32_t region, kt_vec3 direction) {
    return kt_length(kt_cross(surface_of(s, region)->axis, direction)) < tilt_allowed(s, region);
}

static bool is_extruded(const search *s, uint32_t region, kt_vec3 direction) {
    const kt_surface *surface = surface_of(s, region);
    return surface->kind == KT_SURFACE_PLANE
               ? fabs(kt_dot(surface->axis, direction)) < tilt_allowed(s, region)
               : surface->kind == KT_SURFACE_CYLINDER && is_parallel(s, region, direction);
}

static bool runs_along(const kt_feature_edge *edge, kt_vec3 direction) {
    const kt_vec3 chord = kt_sub(edge->points.items[edge->points.count - 1], edge->points.items[0]);
    return !edge->closed && fabs(kt_dot(kt_unit(chord), direction)) > COSINE_OF_LENGTHWISE;
}

static bool is_coaxial(const search *s, uint32_t region, const kt_sweep *sweep) {
    const kt_surface *surface = surface_of(s, region);
    if (surface->kind == KT_SURFACE_FREEFORM ||
        (surface->kind != KT_SURFACE_SPHERE && !is_parallel(s, region, sweep->axis))) {
        return false;
    }
    const kt_vec3 offset = kt_sub(surface->point, sweep->point);
    return surface->kind == KT_SURFACE_PLANE || kt_length(kt_reject(offset, sweep->axis)) <
                                                    FIT_ERROR * s->segmentation->regions.noise +
                                                        LEAST_DRAFT * (surface->radius + kt_length(offset));
}

static bool is_turned(const search *s, uint32_t region, const kt_sweep *sweep) {
    if (!is_coaxial(s, region, sweep)) {
        return false;
    }
    double outline = 0;
    double turned = 0;
    for (uint32_t i = s->adjacency->starts[region]; i < s->adjacency->starts[region + 1]; i++) {
        const kt_side *side = &s->adjacency->sides[i];
        outline += side->edge->length;
        turned += is_coaxial(s, side->neighbour, sweep) ? side->edge->length : 0;
    }
    return surface_of(s, region)->kind != KT_SURFACE_PLANE || turned > LEAST_TURNED_OUTLINE * outline;
}

static bool collect(search *s, kt_sweep *sweep, uint32_t first, bool revolution) {
    s->visits[first] = ++s->visit;
    if (!KT_PUSH(&sweep->regions, first)) {
        return false;
    }
    for (size_t head = 0; head < sweep->regions.count; head++) {
        const uint32_t region = sweep->regions.items[head];
        for (uint32_t i = s->adjacency->starts[region]; i < s->adjacency->starts[region + 1]; i++) {
            const kt_side *side = &s->adjacency->sides[i];
            const bool visited = s->visits[side->neighbour] == s->visit;
            if (revolution
                    ? visited || !is_turned(s, side->neighbour, sweep)
                    : !runs_along(side->edge, sweep->axis) || !is_extruded(s, side->neighbour, sweep->axis)) {
                continue;
            }
            s->used[revolution ? side->neighbour : (size_t)(side->edge - s->segmentation->edges.items)] =
                true;
            s->visits[side->neighbour] = s->visit;
            if (!visited && !KT_PUSH(&sweep->regions, side->neighbour)) {
                return false;
            }
        }
    }
    return true;
}

// Takes over the sweep's list, whether it is kept or not.
static bool keep_if(bool wanted, kt_sweep_list *list, kt_sweep *sweep) {
    if (wanted && KT_PUSH(list, *sweep)) {
        return true;
    }
    KT_LIST_FREE(&sweep->regions);
    return !wanted;
}

// Any two planes share a direction, so it takes three, or a cylinder.
static bool try_extrusion(search *s, uint32_t region, const kt_side *side) {
    const kt_surface *a = surface_of(s, region);
    const kt_surface *b = surface_of(s, side->neighbour);
    const bool flat = a->kind == KT_SURFACE_PLANE && b->kind == KT_SURFACE_PLANE;
    kt_sweep sweep = {.axis = flat ? kt_unit(kt_cross(a->axis, b->axis))
                                   : (a->kind == KT_SURFACE_PLANE ? b : a)->axis};
    if (!runs_along(side->edge, sweep.axis) || !is_extruded(s, region, sweep.axis) ||
        !is_extruded(s, side->neighbour, sweep.axis)) {
        return true;
    }
    const bool enough = collect(s, &sweep, region, false);
    kt_vec3 moment = {0};
    double area = 0;
    for (size_t i = 0; i < sweep.regions.count; i++) {
        const kt_region *member = &s->segmentation->regions.items[sweep.regions.items[i]];
        moment = kt_add_scaled(moment, member->centroid, member->area);
        area += member->area;
    }
    sweep.point = kt_scale(moment, area > 0 ? 1 / area : 0);
    return keep_if(enough && sweep.regions.count >= (flat ? 3 : 2), &s->segmentation->extrusions, &sweep) &&
           enough;
}

static bool try_revolution(search *s, uint32_t region) {
    const kt_surface *surface = surface_of(s, region);
    if (s->used[region] || surface->kind < KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_FREEFORM ||
        s->segmentation->extents[region].span < LEAST_TURNED_SPAN) {
        return true;
    }
    kt_sweep sweep = {.point = surface->point, .axis = surface->axis};
    s->used[region] = true;
    const bool enough = collect(s, &sweep, region, true);
    return keep_if(enough && sweep.regions.count >= 2, &s->segmentation->revolutions, &sweep) && enough;
}

bool kt_find_sweeps(kt_segmentation *segmentation, const kt_adjacency *adjacency) {
    const uint32_t count = segmentation->regions.count;
    search s = {segmentation, adjacency, KT_NEW(uint32_t, count), 0,
                KT_NEW(bool, count + segmentation->edges.count)};
    bool enough = s.visits && s.used;
    // The largest regions come first, and give the surest directions.
    for (uint32_t r = 0; r < count && enough; r++) {
        for (uint32_t i = adjacency->starts[r]; i < adjacency->starts[r + 1] && enough; i++) {
            const kt_side *side = &adjacency->sides[i];
            enough = s.used[side->edge - segmentation->edges.items] || try_extrusion(&s, r, side);
        }
    }
    if (enough) {
        memset(s.used, 0, count * sizeof *s.used);
    }
    for (uint32_t r = 0; r < count && enough; r++) {
        enough = try_revolution(&s, r);
    }
    free(s.visits);
    free(s.used);
    return enough;
}
