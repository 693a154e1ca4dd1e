#include "services/solid/tidy.h"

enum {
    SLIVER_DEPTH = 7, // in triangles, from either side
    SPECK = 6,        // triangles: the fan of one vertex
    MOST_FAN = 64,
    PINCH_PASSES = 6,
    FEWEST_TO_TURN = 24, // triangles: a smaller group may be a fold in the mesh
};

// In blurs. A rounding that keeps this near its faces has its sharp edge within a blur of the scan.
static const double SLIVER_REACH = 0.75;
// In blurs: the distance that counts as much against a surface as being square to the triangle.
static const double ASKEW_COST = 0.3;

typedef struct {
    uint32_t label;
    double cost; // in blurs
    uint32_t depth;
} claim;

static claim best_claim(const kt_layout *layout, const uint8_t *depths, uint32_t triangle, double reach) {
    claim best = {KT_NONE, INFINITY, 0};
    for (uint32_t side = 0; side < 3; side++) {
        const uint32_t neighbour = kt_layout_beside(layout, 3 * triangle + side);
        const kt_carrier *carrier = kt_carrier_under(layout, neighbour);
        if (!kt_carrier_has_surface(carrier) || layout->labels[neighbour] == best.label ||
            (depths && depths[neighbour] >= SLIVER_DEPTH)) {
            continue;
        }
        kt_vec3 normal;
        const double distance =
            fabs(kt_chart_probe(&carrier->chart, kt_triangle_centre(&layout->mesh, triangle), &normal));
        const double askew = 1 - kt_dot(normal, kt_unit(kt_triangle_cross(&layout->mesh, triangle)));
        const double cost = distance / layout->blur + ASKEW_COST * askew * askew;
        if (distance <= reach && cost < best.cost) {
            best = (claim){layout->labels[neighbour], cost, depths ? depths[neighbour] + 1U : 0};
        }
    }
    return best;
}

// Surfaces spread over the waiting triangles, the nearest first. Those that none reaches stay in the list.
// With `depths`, a surface spreads only so far.
static bool flood(kt_layout *layout, kt_indices *waiting, uint8_t *depths, double reach) {
    static const double ceilings[] = {0.12, 0.25, 0.4, 0.6, 0.9, 1.4, INFINITY};
    claim *claims = KT_NEW(claim, waiting->count);
    for (size_t level = 0; claims && level < KT_COUNT_OF(ceilings);) {
        const size_t count = waiting->count;
        for (size_t i = 0; i < count; i++) {
            claims[i] = best_claim(layout, depths, waiting->items[i], reach);
        }
        waiting->count = 0;
        for (size_t i = 0; i < count; i++) {
            const uint32_t triangle = waiting->items[i];
            if (claims[i].label == KT_NONE || claims[i].cost > ceilings[level]) {
                waiting->items[waiting->count++] = triangle;
                continue;
            }
            layout->labels[triangle] = claims[i].label;
            if (depths) {
                depths[triangle] = (uint8_t)claims[i].depth;
            }
        }
        level += waiting->count == count;
    }
    free(claims);
    return claims != NULL;
}

bool kt_tidy_dissolve(kt_layout *layout, kt_triangle_span triangles, double reach, bool *done) {
    const uint32_t label = layout->labels[triangles.items[0]];
    kt_indices waiting = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < triangles.count; i++) {
        ok = KT_PUSH(&waiting, triangles.items[i]);
    }
    kt_layout_assign(layout, triangles, KT_LABEL_UNFITTED);
    ok = ok && flood(layout, &waiting, NULL, reach);
    *done = ok && waiting.count == 0;
    for (uint32_t i = 0; *done && i < triangles.count; i++) {
        layout->doubtful[triangles.items[i]] = true;
    }
    if (!*done) {
        kt_layout_assign(layout, triangles, label);
    }
    free(waiting.items);
    return ok;
}

static bool dissolve_specks(kt_layout *layout, bool unfitted_alone, bool *changed) {
    kt_arena arena = {0};
    kt_groups groups;
    bool ok = kt_layout_group(&groups, &arena, layout);
    for (uint32_t group = 0; ok && group < groups.count; group++) {
        const kt_triangle_span members = kt_group_members(&groups, group);
        const kt_carrier *carrier = kt_carrier_under(layout, members.items[0]);
        const bool eligible =
            carrier->kind == KT_CARRIER_UNFITTED || (!unfitted_alone && kt_carrier_has_surface(carrier));
        // A speck that has taken in another is no longer all in its list.
        bool whole = true;
        for (uint32_t i = 0; members.count < SPECK && i < 3 * members.count; i++) {
            const uint32_t neighbour = kt_layout_beside(layout, 3 * members.items[i / 3] + i % 3);
            whole &= groups.group_of[neighbour] == group ||
                     layout->labels[neighbour] != layout->labels[members.items[0]];
        }
        bool done = false;
        if (members.count < SPECK && eligible && whole) {
            ok = kt_tidy_dissolve(layout, members, KT_EDGE_REACH * layout->blur, &done);
        }
        *changed |= done;
    }
    kt_arena_free(&arena);
    return ok;
}

// Where a scanner has lost the tip of a narrow wedge, triangles span it with no vertex of their own.
static bool dissolve_webs(kt_layout *layout) {
    kt_arena arena = {0};
    kt_groups groups;
    kt_indices vertices = {0};
    bool ok = kt_layout_group(&groups, &arena, layout);
    for (uint32_t group = 0; ok && group < groups.count; group++) {
        const kt_triangle_span members = kt_group_members(&groups, group);
        bool done = false;
        if (layout->labels[members.items[0]] == KT_LABEL_UNFITTED) {
            ok = kt_tidy_dissolve(layout, members, KT_BARE_WEDGE_WIDTH / 2 * layout->blur, &done) &&
                 (!done || kt_layout_vertices(&vertices, layout, members));
        }
        if (ok && done && !kt_layout_explains(layout, &vertices)) {
            kt_layout_assign(layout, members, KT_LABEL_UNFITTED);
        }
    }
    free(vertices.items);
    kt_arena_free(&arena);
    return ok;
}

// What the surfaces could not take is a real face, which gets back what it lost around it.
static bool restore_margins(kt_layout *layout, kt_indices *kept, uint8_t *depths) {
    size_t done = 0;
    for (int layer = 0; layer <= SLIVER_DEPTH; layer++) {
        for (const size_t end = kept->count; done < end; done++) {
            for (uint32_t side = 0; side < 3 && layout->labels[kept->items[done]] == KT_LABEL_UNFITTED;
                 side++) {
                const uint32_t neighbour = kt_layout_beside(layout, 3 * kept->items[done] + side);
                if (depths[neighbour] > 0) {
                    depths[neighbour] = 0;
                    layout->labels[neighbour] = KT_LABEL_UNFITTED;
                    if (!KT_PUSH(kept, neighbour)) {
                        return false;
                    }
                }
            }
        }
    }
    return true;
}

bool kt_tidy_slivers(kt_layout *layout) {
    if (layout->crisp) {
        return true;
    }
    uint8_t *depths = KT_NEW(uint8_t, layout->mesh.triangle_count);
    kt_indices waiting = {0};
    bool ok = depths != NULL;
    for (uint32_t triangle = 0; ok && triangle < layout->surface_count; triangle++) {
        ok = layout->labels[triangle] != KT_LABEL_UNFITTED || KT_PUSH(&waiting, triangle);
    }
    bool changed = false;
    ok = ok && flood(layout, &waiting, depths, SLIVER_REACH * layout->blur) &&
         dissolve_specks(layout, true, &changed) && dissolve_webs(layout) &&
         restore_margins(layout, &waiting, depths);
    free(depths);
    free(waiting.items);
    return ok;
}

// The triangles round a vertex, in order.
typedef struct {
    uint32_t triangles[MOST_FAN], labels[MOST_FAN];
    uint32_t count;
} fan;

typedef struct {
    uint32_t first, count;
    bool fixed; // it holds facets or a lid, which stay what they are
} stretch;

// From `first` on, while the label is, or is not, `label`.
static stretch stretch_from(const fan *ring, uint32_t first, uint32_t label, bool same) {
    stretch found = {first, 0, false};
    for (; found.count < ring->count; found.count++) {
        const uint32_t here = ring->labels[(first + found.count) % ring->count];
        if ((here == label) != same) {
            break;
        }
        found.fixed |= here == KT_LABEL_FACETS || here == KT_LABEL_NOTHING;
    }
    return found;
}

static void relabel(kt_layout *layout, const fan *ring, stretch part, uint32_t label) {
    for (uint32_t i = 0; i < part.count; i++) {
        layout->labels[ring->triangles[(part.first + i) % ring->count]] = label;
    }
}

// A face that touches itself is joined across the narrower gap, or else gives up its smaller side.
static bool open_pinch(kt_layout *layout, const fan *ring, bool join) {
    for (uint32_t i = 0; i < ring->count; i++) {
        const uint32_t label = ring->labels[i];
        if (label == KT_LABEL_FACETS || label == KT_LABEL_NOTHING ||
            label == ring->labels[(i + ring->count - 1) % ring->count]) {
            continue;
        }
        const stretch own = stretch_from(ring, i, label, true);
        const stretch gap = stretch_from(ring, i + own.count, label, false);
        if (own.count + gap.count == ring->count) {
            continue;
        }
        const stretch second = stretch_from(ring, gap.first + gap.count, label, true);
        const stretch other_gap = stretch_from(ring, second.first + second.count, label, false);
        const stretch narrower =
            other_gap.fixed || (!gap.fixed && gap.count <= other_gap.count) ? gap : other_gap;
        if (join && !narrower.fixed) {
            relabel(layout, ring, narrower, label);
        } else {
            const uint32_t heir = ring->labels[gap.first % ring->count];
            relabel(layout, ring, own.count <= second.count ? own : second,
                    heir != KT_LABEL_NOTHING ? heir : ring->labels[other_gap.first % ring->count]);
        }
        return true;
    }
    return false;
}

static bool open_pinches(kt_layout *layout, uint8_t *degrees, bool join) {
    for (uint32_t half_edge = 0; half_edge < 3 * layout->mesh.triangle_count; half_edge++) {
        if (layout->labels[half_edge / 3] != layout->labels[kt_layout_beside(layout, half_edge)]) {
            uint8_t *degree = &degrees[kt_half_edge_tail(&layout->mesh, half_edge)];
            *degree = *degree < UINT8_MAX ? *degree + 1 : UINT8_MAX;
        }
    }
    bool changed = false;
    for (uint32_t vertex = 0; vertex < layout->mesh.vertex_count; vertex++) {
        const bool suspect = degrees[vertex] >= 4;
        degrees[vertex] = 0;
        if (!suspect) {
            continue;
        }
        fan ring = {.count = 0};
        uint32_t half_edge = layout->leaving[vertex];
        do {
            ring.triangles[ring.count] = half_edge / 3;
            ring.labels[ring.count++] = layout->labels[half_edge / 3];
            half_edge = kt_layout_turn(layout, half_edge);
        } while (half_edge != layout->leaving[vertex] && ring.count < MOST_FAN);
        changed |= half_edge == layout->leaving[vertex] && open_pinch(layout, &ring, join);
    }
    return changed;
}

bool kt_tidy_specks(kt_layout *layout) {
    // One triangle of a crisp mesh can be a whole face, and a pinch the designer's.
    if (layout->crisp) {
        return true;
    }
    uint8_t *degrees = KT_NEW(uint8_t, layout->mesh.vertex_count);
    bool ok = degrees != NULL;
    bool changed = true;
    for (int pass = 0; ok && changed && pass < PINCH_PASSES; pass++) {
        changed = open_pinches(layout, degrees, pass < PINCH_PASSES / 2);
        ok = dissolve_specks(layout, false, &changed);
    }
    free(degrees);
    return ok;
}

// Each triangle has one vote, since a few that are thrown far off can have most of the area.
static bool faces_away(const kt_layout *layout, kt_triangle_span triangles, const kt_surface *surface) {
    uint32_t against = 0;
    for (uint32_t i = 0; i < triangles.count; i++) {
        const kt_vec3 normal =
            kt_surface_normal(surface, kt_triangle_centre(&layout->mesh, triangles.items[i]));
        against += kt_dot(normal, kt_triangle_cross(&layout->mesh, triangles.items[i])) < 0;
    }
    return triangles.count >= FEWEST_TO_TURN && against > 3 * (triangles.count - against);
}

bool kt_tidy_sides(kt_layout *layout) {
    kt_arena arena = {0};
    kt_groups groups;
    bool ok = kt_layout_group(&groups, &arena, layout);
    for (uint32_t group = 0; ok && group < groups.count; group++) {
        const kt_triangle_span members = kt_group_members(&groups, group);
        kt_carrier turned = *kt_carrier_under(layout, members.items[0]);
        kt_surface *surface = &turned.chart.surface;
        if (turned.kind != KT_CARRIER_ANALYTIC || !faces_away(layout, members, surface)) {
            continue;
        }
        if (surface->kind == KT_SURFACE_PLANE) {
            surface->axis = kt_scale(surface->axis, -1);
        } else {
            surface->concave = !surface->concave;
        }
        ok = kt_layout_add_carrier(layout, members, turned);
    }
    kt_arena_free(&arena);
    return ok;
}
