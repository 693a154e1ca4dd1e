#include "services/solid/layout.h"

#include <string.h>

#include "common/core/sort.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "common/geometry/shells.h"
#include "services/solid/gaps.h"

// A crisp mesh's only error is the rounding of single precision, a hundred times less than this share of
// the part's size.
static const double CRISP_BLUR = 2e-5;
// In noises: its blur, if it was stored with fewer digits than that.
static const double CRISP_NOISES = 20;
// No scanner is this quiet, as a share of the spacing.
static const double CRISP_NOISE = 2e-3;
// However coarse the mesh, a feature larger than this share of the part's size is no rounded edge.
static const double MOST_BLUR = 0.015;
// In noises: a rough or wavy scan shows no edge more sharply than this, however dense it is.
static const double NOISE_BLUR = 7;
// In blurs. Two surfaces that miss each other by less have no face between them that the scan could show.
static const double SLACK = 0.3;
// In spacings: about the sag of a CAD export's chords, which is all that is known of a freeform face.
static const double CRISP_SLACK = 0.05;
// A bridge cuts across a missing edge or corner, which lies this many times farther off than a rounded one.
static const double BRIDGED_REACH = 6;
// The share of the vertices that may be off their surfaces by mischance.
static const double MOST_STRAYS = 0.03;
// A shell has no shape of its own below this many blurs across.
static const double SMALLEST_SHELL = 3;
// Dust and loose fragments have less than this share of the largest shell's area.
static const double DEBRIS_SHARE = 2e-3;

// Whether the vertices between regions lie on the surfaces of both.
static bool has_crisp_edges(const kt_manifold *manifold, const kt_regions *regions, double tolerance) {
    const kt_mesh *mesh = &manifold->mesh;
    size_t on = 0;
    size_t off = 0;
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        const uint32_t twin = manifold->twins[half_edge];
        const uint32_t region = regions->labels[half_edge / 3];
        const kt_surface *surface = &regions->items[region].surface;
        if (twin == KT_NONE || regions->labels[twin / 3] == region || surface->kind == KT_SURFACE_FREEFORM) {
            continue;
        }
        // A freeform sliver along a rounded edge has its corners on its neighbours too, but not its length.
        const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, half_edge)];
        const bool sliver = regions->items[regions->labels[twin / 3]].surface.kind == KT_SURFACE_FREEFORM;
        const bool exact = fabs(kt_surface_distance(surface, tail)) < tolerance;
        on += exact && !sliver;
        off += !exact || sliver;
    }
    return on >= 2 * off;
}

static void choose_scales(kt_layout *layout, const kt_manifold *manifold, const kt_regions *regions) {
    const kt_measures measures = kt_mesh_measure(&manifold->mesh);
    layout->size = kt_box_diagonal(measures.bounds);
    layout->volume = fabs(measures.volume);
    layout->noise = regions->noise;
    layout->spacing = fmin(measures.mean_edge, MOST_BLUR * layout->size);
    const double fine = fmax(CRISP_BLUR * layout->size, CRISP_NOISES * regions->noise);
    const bool coarse = measures.mean_edge > layout->spacing;
    layout->crisp = regions->noise < CRISP_NOISE * layout->spacing &&
                    (coarse || has_crisp_edges(manifold, regions, fine));
    const double coarsest =
        fmax(layout->spacing, fmin(NOISE_BLUR * regions->noise, 2 * MOST_BLUR * layout->size));
    layout->blur = layout->crisp ? fine : coarsest;
    layout->strict = !layout->crisp;
    layout->slack = (layout->crisp ? CRISP_SLACK : SLACK) * coarsest;
}

static bool adopt_regions(kt_layout *layout, const kt_regions *regions) {
    uint32_t *label_of = KT_NEW(uint32_t, regions->count);
    bool ok = label_of && KT_RESERVE(&layout->carriers, (size_t)regions->count + KT_LABEL_FIRST_SURFACE);
    if (ok) {
        kt_carrier *carriers = layout->carriers.items;
        carriers[KT_LABEL_NOTHING] = (kt_carrier){.kind = KT_CARRIER_NOTHING, .region = KT_NONE};
        carriers[KT_LABEL_FACETS] = (kt_carrier){.kind = KT_CARRIER_FACETS, .region = KT_NONE};
        carriers[KT_LABEL_UNFITTED] = (kt_carrier){.kind = KT_CARRIER_UNFITTED, .region = KT_NONE};
        uint32_t count = KT_LABEL_FIRST_SURFACE;
        for (uint32_t region = 0; region < regions->count; region++) {
            const kt_surface *surface = &regions->items[region].surface;
            label_of[region] = surface->kind == KT_SURFACE_FREEFORM ? KT_LABEL_UNFITTED : count;
            if (surface->kind != KT_SURFACE_FREEFORM) {
                carriers[count++] =
                    (kt_carrier){.kind = KT_CARRIER_ANALYTIC, .chart.surface = *surface, .region = region};
            }
        }
        layout->carriers.count = count;
        for (uint32_t triangle = 0; triangle < layout->scanned_count; triangle++) {
            layout->labels[triangle] = label_of[regions->labels[triangle]];
            layout->doubtful[triangle] = layout->labels[triangle] == KT_LABEL_UNFITTED;
        }
    }
    free(label_of);
    return ok;
}

// Leaves room for closing the gaps: a triangle for each boundary edge, and a vertex for each three.
static bool copy_mesh(kt_layout *layout, const kt_manifold *manifold) {
    const kt_mesh *source = &manifold->mesh;
    size_t rim = 0;
    for (uint32_t half_edge = 0; half_edge < 3 * source->triangle_count; half_edge++) {
        rim += manifold->twins[half_edge] == KT_NONE;
    }
    const size_t vertex_room = source->vertex_count + rim / 3;
    const size_t triangle_room = source->triangle_count + rim;
    layout->mesh = (kt_mesh){KT_NEW(kt_vec3, vertex_room), KT_NEW(kt_triangle, triangle_room),
                             source->vertex_count, source->triangle_count};
    layout->scanned_count = source->triangle_count;
    layout->twins = KT_NEW(uint32_t, 3 * triangle_room);
    layout->leaving = KT_NEW(uint32_t, vertex_room);
    layout->pinned = KT_NEW(bool, vertex_room);
    layout->loose = KT_NEW(bool, vertex_room);
    layout->labels = KT_NEW(uint32_t, triangle_room);
    layout->doubtful = KT_NEW(bool, triangle_room);
    layout->shells = KT_NEW(uint32_t, triangle_room);
    if (!layout->mesh.vertices || !layout->mesh.triangles || !layout->twins || !layout->leaving ||
        !layout->pinned || !layout->loose || !layout->labels || !layout->doubtful || !layout->shells) {
        return false;
    }
    memcpy(layout->mesh.vertices, source->vertices, source->vertex_count * sizeof(kt_vec3));
    memcpy(layout->mesh.triangles, source->triangles, source->triangle_count * sizeof(kt_triangle));
    memcpy(layout->twins, manifold->twins, (size_t)3 * source->triangle_count * sizeof(uint32_t));
    return true;
}

static bool is_debris(const kt_layout *layout, const kt_shell *shell, double largest_area) {
    const bool is_void = !shell->open && shell->volume < 0;
    return shell->area < largest_area && (kt_box_diagonal(shell->bounds) < SMALLEST_SHELL * layout->blur ||
                                          (!is_void && shell->area < DEBRIS_SHARE * largest_area));
}

static bool drop_debris(kt_layout *layout, const kt_manifold *manifold) {
    kt_shells shells;
    if (!kt_shells_measure(&shells, manifold, layout->shells, kt_manifold_shells(layout->shells, manifold))) {
        return false;
    }
    double largest = 0;
    for (uint32_t shell = 0; shell < shells.count; shell++) {
        largest = fmax(largest, shells.items[shell].area);
    }
    for (uint32_t shell = 0; shell < shells.count; shell++) {
        layout->debris_count += is_debris(layout, &shells.items[shell], largest);
    }
    for (uint32_t triangle = 0; layout->debris_count > 0 && triangle < layout->scanned_count; triangle++) {
        if (is_debris(layout, &shells.items[layout->shells[triangle]], largest)) {
            layout->labels[triangle] = KT_LABEL_NOTHING;
        }
    }
    free(shells.items);
    return true;
}

bool kt_layout_make(kt_layout *layout, const kt_manifold *manifold, const kt_regions *regions,
                    kt_error *error) {
    *layout = (kt_layout){0};
    choose_scales(layout, manifold, regions);
    if (!(layout->spacing > 0)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "it has no triangles; a solid is built from a triangle mesh");
    }
    if (!copy_mesh(layout, manifold) || !adopt_regions(layout, regions) || !drop_debris(layout, manifold) ||
        !kt_gaps_close(layout)) {
        kt_layout_free(layout);
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t half_edge = 0; half_edge < 3 * layout->mesh.triangle_count; half_edge++) {
        layout->leaving[kt_half_edge_tail(&layout->mesh, half_edge)] = half_edge;
    }
    const kt_manifold closed = {.mesh = layout->mesh, .twins = layout->twins};
    layout->shell_count = kt_manifold_shells(layout->shells, &closed);
    kt_mesh surface = layout->mesh;
    surface.triangle_count = layout->surface_count;
    if (!kt_bvh_build(&layout->index, &surface, error)) {
        kt_layout_free(layout);
        return false;
    }
    return true;
}

void kt_layout_free(kt_layout *layout) {
    for (size_t i = 0; i < layout->carriers.count; i++) {
        free(layout->carriers.items[i].chart.field.heights);
    }
    kt_mesh_free(&layout->mesh);
    free(layout->twins);
    free(layout->leaving);
    free(layout->pinned);
    free(layout->loose);
    free(layout->labels);
    free(layout->doubtful);
    free(layout->shells);
    kt_bvh_free(&layout->index);
    free(layout->carriers.items);
    free(layout->bridged.items);
    free(layout->open.items);
    *layout = (kt_layout){0};
}

bool kt_layout_supports(const kt_layout *layout, kt_vec3 point, double reach) {
    const kt_hit hit = kt_bvh_nearest(&layout->index, point, INFINITY, KT_NONE);
    if (hit.triangle == KT_NONE || hit.distance <= reach) {
        return hit.triangle != KT_NONE;
    }
    bool bridged = hit.triangle >= layout->scanned_count;
    for (uint32_t side = 0; side < 3; side++) {
        bridged |= kt_layout_beside(layout, 3 * hit.triangle + side) >= layout->scanned_count;
    }
    return bridged && hit.distance <= BRIDGED_REACH * reach;
}

double kt_layout_misfit(const kt_layout *layout, uint32_t vertex) {
    double least = INFINITY;
    uint32_t half_edge = layout->leaving[vertex];
    do {
        const kt_carrier *carrier = kt_carrier_under(layout, half_edge / 3);
        kt_vec3 normal;
        if (!kt_carrier_has_surface(carrier)) {
            return 0;
        }
        least = fmin(least, fabs(kt_chart_probe(&carrier->chart, layout->mesh.vertices[vertex], &normal)));
        half_edge = kt_layout_turn(layout, half_edge);
    } while (half_edge != layout->leaving[vertex]);
    return least;
}

bool kt_layout_explains(const kt_layout *layout, const kt_indices *vertices) {
    double strays = 0;
    for (size_t i = 0; i < vertices->count; i++) {
        strays += kt_layout_misfit(layout, vertices->items[i]) > KT_STRAY * layout->noise;
    }
    return strays <= MOST_STRAYS * (double)vertices->count;
}

bool kt_layout_group(kt_groups *groups, kt_arena *arena, const kt_layout *layout) {
    const uint32_t count = layout->mesh.triangle_count;
    *groups = (kt_groups){0, KT_TAKE(arena, uint32_t, count), KT_TAKE(arena, uint32_t, count),
                          KT_TAKE(arena, uint32_t, (size_t)count + 1)};
    if (!groups->group_of || !groups->members || !groups->starts) {
        return false;
    }
    memset(groups->group_of, 0xff, count * sizeof(uint32_t));
    uint32_t filled = 0;
    for (uint32_t seed = 0; seed < count; seed++) {
        if (groups->group_of[seed] != KT_NONE) {
            continue;
        }
        const uint32_t label = layout->labels[seed];
        groups->group_of[seed] = groups->count;
        groups->members[filled++] = seed;
        for (uint32_t i = filled - 1; i < filled && label != KT_LABEL_FACETS; i++) {
            for (uint32_t side = 0; side < 3; side++) {
                const uint32_t next = kt_layout_beside(layout, 3 * groups->members[i] + side);
                if (groups->group_of[next] == KT_NONE && layout->labels[next] == label) {
                    groups->group_of[next] = groups->count;
                    groups->members[filled++] = next;
                }
            }
        }
        groups->starts[++groups->count] = filled;
    }
    return true;
}

void kt_layout_assign(kt_layout *layout, kt_triangle_span triangles, uint32_t label) {
    for (uint32_t i = 0; i < triangles.count; i++) {
        if (layout->labels[triangles.items[i]] != KT_LABEL_NOTHING) {
            layout->labels[triangles.items[i]] = label;
        }
    }
}

bool kt_layout_add_carrier(kt_layout *layout, kt_triangle_span triangles, kt_carrier carrier) {
    if (!KT_PUSH(&layout->carriers, carrier)) {
        free(carrier.chart.field.heights);
        return false;
    }
    kt_layout_assign(layout, triangles, (uint32_t)layout->carriers.count - 1);
    return true;
}

bool kt_indices_add_once(kt_indices *list, uint32_t item) {
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i] == item) {
            return true;
        }
    }
    return KT_PUSH(list, item);
}

bool kt_layout_vertices(kt_indices *vertices, const kt_layout *layout, kt_triangle_span triangles) {
    const size_t count = (size_t)3 * triangles.count;
    vertices->count = 0;
    if (!KT_RESERVE(vertices, count + 1) || !vertices->items) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        vertices->items[i] = layout->mesh.triangles[triangles.items[i / 3]].corners[i % 3];
    }
    kt_sort_indices(vertices->items, count);
    for (size_t i = 0; i < count; i++) {
        if (vertices->count == 0 || vertices->items[i] != vertices->items[vertices->count - 1]) {
            vertices->items[vertices->count++] = vertices->items[i];
        }
    }
    return true;
}
