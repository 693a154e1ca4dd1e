// Bridges are the cheapest triangulations of their rims, by the dynamic programme of Barequet and Sharir,
// where a triangle costs its misfit to the best of the surfaces on the rim.
#include "services/solid/gaps.h"

#include "common/geometry/box.h"
#include "common/geometry/rims.h"

enum {
    LONGEST_RIM = 400, // edges; the work grows with the cube
    MOST_SURFACES = 12,
};

// Gap sizes, as shares of the part's: under one known surface, and under freeform or unexplained triangles.
static const double WIDEST_EXPLAINED = 0.35;
static const double WIDEST_GUESSED = 0.06;
// A gap of up to this many spacings, and this share of the part's size, is bridged whatever lies around it.
static const double PINHOLE = 16;
static const double WIDEST_PINHOLE = 0.2;
// A triangle with this misfit or more (about a blur away, or 60 degrees askew) is not on the surface.
static const double UNEXPLAINED = 3;
// A wide gap takes more: about 35 degrees, so that the missing end of a chamfered shaft gets no pointed tip.
static const double EXPLAINED = 1.2;
// The mean of the unit normals on a rim is shorter than this where the rim goes round a hole or a shaft.
static const double MOUTH_NORMAL = 0.4;
// So it is round a crack in a fold, which is smaller in spacings, or in area over its size squared.
static const double NARROWEST_MOUTH = 3;
static const double MOUTH_AREA = 0.12;

typedef struct {
    double distance; // in blurs
    kt_vec3 normal;
} reading;

typedef struct {
    kt_layout *layout;
    // Side i of the gap runs from point i to the next, against the scan's half-edge rim[i].
    const uint32_t *rim;
    uint32_t count;
    uint32_t labels[MOST_SURFACES], label_count;
    kt_vec3 *points;
    reading *readings; // at point * MOST_SURFACES + surface
    double *costs;     // at first * count + last: of closing the points from first to last
    uint32_t *apexes;  // likewise: the third corner of the triangle on that chord
} bridge;

typedef struct {
    double area, misfit;
    uint32_t label;
} verdict;

static verdict judge(const bridge *gap, uint32_t a, uint32_t b, uint32_t c) {
    const kt_vec3 cross =
        kt_cross(kt_sub(gap->points[b], gap->points[a]), kt_sub(gap->points[c], gap->points[a]));
    const kt_vec3 normal = kt_unit(cross);
    verdict best = {kt_length(cross) / 2, INFINITY, KT_LABEL_UNFITTED};
    for (uint32_t i = 0; i < gap->label_count; i++) {
        double misfit = UNEXPLAINED;
        if (gap->labels[i] != KT_LABEL_UNFITTED) {
            const uint32_t corners[3] = {a, b, c};
            misfit = 0;
            for (int k = 0; k < 3; k++) {
                const reading *at = &gap->readings[corners[k] * MOST_SURFACES + i];
                misfit += at->distance + 2 * (1 - kt_dot(at->normal, normal));
            }
        }
        if (misfit < best.misfit) {
            best = (verdict){best.area, misfit, gap->labels[i]};
        }
    }
    return best;
}

// Normal to the rim, out of the material, and as long as the area that it encloses.
static kt_vec3 rim_area(const kt_layout *layout, const uint32_t *rim, size_t count) {
    const kt_vec3 first = kt_layout_tail(layout, rim[0]);
    kt_vec3 area = {0, 0, 0};
    for (size_t i = 0; i < count; i++) {
        const kt_vec3 head = kt_layout_tail(layout, kt_half_edge_next(rim[i]));
        area = kt_add_scaled(
            area, kt_cross(kt_sub(head, first), kt_sub(kt_layout_tail(layout, rim[i]), first)), 0.5);
    }
    return area;
}

// Whether the scan stops all round a hole or a shaft, so that a bridge would be a face of its own.
static bool is_mouth(const kt_layout *layout, const kt_rim *rim, double size) {
    kt_vec3 sum = {0, 0, 0};
    for (size_t i = 0; i < rim->count; i++) {
        const kt_carrier *carrier = kt_carrier_under(layout, rim->items[i] / 3);
        sum = kt_add(sum,
                     carrier->kind == KT_CARRIER_ANALYTIC
                         ? kt_surface_normal(&carrier->chart.surface, kt_layout_tail(layout, rim->items[i]))
                         : kt_unit(kt_triangle_cross(&layout->mesh, rim->items[i] / 3)));
    }
    return size > NARROWEST_MOUTH * layout->spacing && kt_length(sum) < MOUTH_NORMAL * (double)rim->count &&
           kt_length(rim_area(layout, rim->items, rim->count)) > MOUTH_AREA * size * size;
}

// Offers the plane across the rim to the bridge.
static bool add_end_face(bridge *gap) {
    kt_layout *layout = gap->layout;
    kt_surface plane = {.kind = KT_SURFACE_PLANE, .axis = kt_unit(rim_area(layout, gap->rim, gap->count))};
    for (uint32_t i = 0; i < gap->count; i++) {
        plane.point = kt_add_scaled(plane.point, kt_layout_tail(layout, gap->rim[i]), 1.0 / gap->count);
    }
    gap->labels[gap->label_count++] = (uint32_t)layout->carriers.count;
    return KT_PUSH(&layout->carriers,
                   (kt_carrier){.kind = KT_CARRIER_ANALYTIC, .chart.surface = plane, .region = KT_NONE});
}

static void read_surfaces(bridge *gap) {
    const kt_layout *layout = gap->layout;
    for (uint32_t i = 0; i < gap->count; i++) {
        gap->points[i] = layout->mesh.vertices[kt_half_edge_head(&layout->mesh, gap->rim[i])];
        uint32_t known = 0;
        while (known < gap->label_count && gap->labels[known] != layout->labels[gap->rim[i] / 3]) {
            known++;
        }
        if (known == gap->label_count && known < MOST_SURFACES) {
            gap->labels[gap->label_count++] = layout->labels[gap->rim[i] / 3];
        }
    }
    for (uint32_t surface = 0; surface < gap->label_count; surface++) {
        for (uint32_t i = 0; i < gap->count && gap->labels[surface] != KT_LABEL_UNFITTED; i++) {
            reading *at = &gap->readings[i * MOST_SURFACES + surface];
            const kt_chart *chart = &layout->carriers.items[gap->labels[surface]].chart;
            at->distance = fabs(kt_chart_probe(chart, gap->points[i], &at->normal)) / layout->spacing;
        }
    }
}

static void plan(bridge *gap) {
    const uint32_t count = gap->count;
    for (uint32_t span = 2; span < count; span++) {
        for (uint32_t first = 0, last = span; last < count; first++, last++) {
            const double chord = kt_distance(gap->points[first], gap->points[last]);
            double least = INFINITY;
            gap->apexes[first * count + last] = first + 1;
            for (uint32_t apex = first + 1; apex < last; apex++) {
                const double rest = gap->costs[first * count + apex] + gap->costs[apex * count + last];
                if (rest >= least) {
                    continue;
                }
                // The term in the chord keeps a triangle without area from being free.
                const verdict triangle = judge(gap, first, apex, last);
                const double cost = rest + (triangle.area + 0.02 * chord * chord) * (1 + triangle.misfit);
                if (cost < least) {
                    least = cost;
                    gap->apexes[first * count + last] = apex;
                }
            }
            gap->costs[first * count + last] = least;
        }
    }
}

// The area that lies on known surfaces, less that which does not.
static double explained_balance(const bridge *gap, uint32_t first, uint32_t last) {
    if (last - first < 2) {
        return 0;
    }
    const uint32_t apex = gap->apexes[first * gap->count + last];
    const verdict triangle = judge(gap, first, apex, last);
    return (triangle.misfit < EXPLAINED ? 1 : -3) * triangle.area + explained_balance(gap, first, apex) +
           explained_balance(gap, apex, last);
}

// Returns the half-edge that runs from `last` to `first`.
static uint32_t lay(const bridge *gap, uint32_t first, uint32_t last) {
    if (last - first < 2) {
        return gap->rim[first];
    }
    kt_layout *layout = gap->layout;
    kt_mesh *mesh = &layout->mesh;
    const uint32_t apex = gap->apexes[first * gap->count + last];
    const uint32_t triangle = mesh->triangle_count++;
    mesh->triangles[triangle] =
        (kt_triangle){{kt_half_edge_head(mesh, gap->rim[first]), kt_half_edge_head(mesh, gap->rim[apex]),
                       kt_half_edge_head(mesh, gap->rim[last])}};
    layout->labels[triangle] = judge(gap, first, apex, last).label;
    kt_twins_join(layout->twins, 3 * triangle, lay(gap, first, apex));
    kt_twins_join(layout->twins, 3 * triangle + 1, lay(gap, apex, last));
    return 3 * triangle + 2;
}

static bool is_small(const kt_layout *layout, double size) {
    return !layout->crisp && size <= fmax(WIDEST_GUESSED * layout->size,
                                          fmin(PINHOLE * layout->spacing, WIDEST_PINHOLE * layout->size));
}

// Leaves the rim's twins unset if the gap is not to be bridged.
static bool try_bridge(kt_layout *layout, const uint32_t *rim, uint32_t count, double size, bool mouth) {
    const bool small = is_small(layout, size);
    if (count > LONGEST_RIM || (!small && count > 3 && size > WIDEST_EXPLAINED * layout->size)) {
        return true;
    }
    kt_arena arena = {0};
    bridge gap = {.layout = layout,
                  .rim = rim,
                  .count = count,
                  .points = KT_TAKE(&arena, kt_vec3, count),
                  .readings = KT_TAKE(&arena, reading, count * MOST_SURFACES),
                  .costs = KT_TAKE(&arena, double, count *count),
                  .apexes = KT_TAKE(&arena, uint32_t, count * count)};
    const bool ok = !arena.failed && (!mouth || add_end_face(&gap));
    if (ok) {
        read_surfaces(&gap);
        plan(&gap);
        if (small || explained_balance(&gap, 0, count - 1) >= 0) {
            kt_twins_join(layout->twins, lay(&gap, 0, count - 1), rim[count - 1]);
        }
    }
    kt_arena_free(&arena);
    return ok;
}

static void put_lid(kt_layout *layout, const kt_rim *rim, kt_vec3 centre) {
    for (size_t i = 0; i < rim->count; i++) {
        layout->labels[layout->mesh.triangle_count + i] = KT_LABEL_NOTHING;
    }
    kt_rim_cap(&layout->mesh, layout->twins, rim, centre);
}

static kt_gap gap_within(const kt_layout *layout, const kt_rim *rim) {
    kt_box bounds = kt_box_empty();
    for (size_t i = 0; i < rim->count; i++) {
        bounds = kt_box_add(bounds, kt_layout_tail(layout, rim->items[i]));
    }
    return (kt_gap){kt_box_centre(bounds), kt_box_diagonal(bounds)};
}

static bool bridge_gaps(kt_layout *layout, kt_rim *rim, bool mouths) {
    const uint32_t half_edge_count = 3 * layout->scanned_count;
    // Where a whole side is unseen, a hole that runs towards it may well go through.
    const bool allowed = !mouths || layout->open.count == 0;
    bool *seen = KT_NEW(bool, half_edge_count);
    bool ok = seen != NULL;
    for (uint32_t start = 0; ok && start < half_edge_count; start++) {
        if (layout->twins[start] != KT_NONE || seen[start] || layout->labels[start / 3] == KT_LABEL_NOTHING) {
            continue;
        }
        ok = kt_rim_trace(rim, layout->twins, start);
        const kt_gap gap = gap_within(layout, rim);
        if (ok && mouths == (is_small(layout, gap.size) && is_mouth(layout, rim, gap.size))) {
            ok = !allowed || try_bridge(layout, rim->items, (uint32_t)rim->count, gap.size, mouths);
            kt_gaps *list = layout->twins[start] == KT_NONE ? &layout->open : &layout->bridged;
            ok = ok && KT_PUSH(list, gap);
        }
        for (size_t i = 0; i < rim->count; i++) {
            seen[rim->items[i]] = true;
        }
    }
    free(seen);
    return ok;
}

bool kt_gaps_close(kt_layout *layout) {
    const uint32_t half_edge_count = 3 * layout->scanned_count;
    kt_rim rim = {0};
    bool ok = bridge_gaps(layout, &rim, false) && bridge_gaps(layout, &rim, true);
    layout->surface_count = layout->mesh.triangle_count;
    for (uint32_t start = 0; ok && start < half_edge_count; start++) {
        if (layout->twins[start] == KT_NONE) {
            ok = kt_rim_trace(&rim, layout->twins, start);
            if (ok) {
                put_lid(layout, &rim, gap_within(layout, &rim).centre);
            }
        }
    }
    free(rim.items);
    return ok;
}
