#include "services/segmentation/assembly.h"

#include <string.h>

#include "common/core/disjoint_sets.h"
#include "common/core/sort.h"
#include "services/segmentation/graph.h"

enum {
    // In a scan, a piece of fewer triangles has no vertex of its own: it is a ragged border, not a face.
    LEAST_FACE = 6,
    // Nor is a piece this small that lies apart from the rest of its surface.
    LEAST_OUTLYING_PIECE = 24,
    MOST_ABSORBING_PASSES = 8,
};

// Connected triangles with one label.
typedef struct {
    uint32_t label;
    uint32_t triangle_count;
    bool scrap;
    uint32_t region;
} piece;

typedef KT_LIST(piece) piece_list;

static bool find_pieces(piece_list *pieces, uint32_t *piece_of, const uint32_t *labels,
                        const kt_manifold *manifold) {
    const uint32_t count = manifold->mesh.triangle_count;
    for (uint32_t t = 0; t < count; t++) {
        piece_of[t] = t;
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t other = manifold->twins[3 * t + k] / 3;
            if (other < t && labels[other] == labels[t] && piece_of[other] != piece_of[t]) {
                kt_sets_join(piece_of, t, other);
            }
        }
    }
    for (uint32_t t = 0; t < count; t++) {
        const uint32_t number = (uint32_t)pieces->count;
        if (piece_of[t] == t && !KT_PUSH(pieces, (piece){.label = labels[t], .region = KT_NONE})) {
            return false;
        }
        // A parent comes before its child, so it has its number already.
        piece_of[t] = piece_of[t] == t ? number : piece_of[piece_of[t]];
        pieces->items[piece_of[t]].triangle_count++;
    }
    return true;
}

// `largest` has a place for each label.
static void mark_scraps(piece_list *pieces, uint32_t *largest, uint32_t least_face) {
    for (size_t p = 0; p < pieces->count; p++) {
        const piece *next = &pieces->items[p];
        largest[next->label] =
            next->triangle_count > largest[next->label] ? next->triangle_count : largest[next->label];
    }
    for (size_t p = 0; p < pieces->count; p++) {
        piece *next = &pieces->items[p];
        next->scrap = next->triangle_count <
                      (next->triangle_count < largest[next->label] ? LEAST_OUTLYING_PIECE : least_face);
    }
}

// The piece beside a triangle whose surface is nearest to it, scraps aside; else its own.
static uint32_t nearest_piece(const piece_list *pieces, const uint32_t *piece_of,
                              const kt_labelling *labelling, const kt_manifold *manifold, uint32_t triangle) {
    uint32_t best = piece_of[triangle];
    double nearest = INFINITY;
    for (uint32_t k = 0; k < 3; k++) {
        const uint32_t twin = manifold->twins[3 * triangle + k];
        if (twin == KT_NONE || pieces->items[piece_of[twin / 3]].scrap) {
            continue;
        }
        const kt_surface *surface = &labelling->surfaces.items[pieces->items[piece_of[twin / 3]].label];
        const double distance =
            surface->kind == KT_SURFACE_FREEFORM
                ? 0
                : fabs(kt_surface_distance(surface, kt_triangle_centre(&manifold->mesh, triangle)));
        if (distance < nearest) {
            nearest = distance;
            best = piece_of[twin / 3];
        }
    }
    return best;
}

static bool absorb_scraps(piece_list *pieces, uint32_t *piece_of, const kt_labelling *labelling,
                          const kt_manifold *manifold) {
    uint32_t *largest = KT_NEW(uint32_t, labelling->surfaces.count);
    kt_index_list scraps = {0};
    bool enough = largest != NULL;
    if (enough) {
        mark_scraps(pieces, largest, labelling->source == KT_SURFACES_SCANNED ? LEAST_FACE : 2);
    }
    for (uint32_t t = 0; t < manifold->mesh.triangle_count && enough; t++) {
        enough = !pieces->items[piece_of[t]].scrap || KT_PUSH(&scraps, t);
    }
    for (int pass = 0; pass < MOST_ABSORBING_PASSES; pass++) {
        for (size_t i = 0; i < scraps.count; i++) {
            const uint32_t t = scraps.items[i];
            piece_of[t] = pieces->items[piece_of[t]].scrap
                              ? nearest_piece(pieces, piece_of, labelling, manifold, t)
                              : piece_of[t];
        }
    }
    free(largest);
    KT_LIST_FREE(&scraps);
    return enough;
}

typedef KT_LIST(kt_region) region_list;

// The pieces of an analytic surface are one region; each freeform piece is its own. Relabels the triangles.
static bool gather_regions(region_list *found, piece_list *pieces, const uint32_t *piece_of,
                           kt_labelling *labelling, const kt_mesh *mesh) {
    uint32_t *region_of = KT_NEW(uint32_t, labelling->surfaces.count);
    if (!region_of) {
        return false;
    }
    memset(region_of, 0xff, labelling->surfaces.count * sizeof *region_of);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        piece *own = &pieces->items[piece_of[t]];
        if (own->region == KT_NONE) {
            const kt_surface *surface = &labelling->surfaces.items[own->label];
            if (region_of[own->label] == KT_NONE || surface->kind == KT_SURFACE_FREEFORM) {
                region_of[own->label] = (uint32_t)found->count;
                if (!KT_PUSH(found, (kt_region){.surface = *surface})) {
                    free(region_of);
                    return false;
                }
            }
            own->region = region_of[own->label];
        }
        labelling->labels[t] = own->region;
    }
    free(region_of);
    return true;
}

static void measure_regions(region_list *found, const uint32_t *labels, const kt_mesh *mesh) {
    const kt_vec3 origin = mesh->vertices[0];
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        kt_region *region = &found->items[labels[t]];
        const double area = kt_triangle_area(mesh, t);
        region->triangle_count++;
        region->area += area;
        region->centroid = kt_add_scaled(region->centroid, kt_sub(kt_triangle_centre(mesh, t), origin), area);
    }
    for (size_t r = 0; r < found->count; r++) {
        kt_region *region = &found->items[r];
        region->centroid = kt_add_scaled(origin, region->centroid, region->area > 0 ? 1 / region->area : 0);
    }
}

// A fit takes its side from normals weighted by area, which a few large folded triangles can outweigh. Here
// each triangle has one vote. False when memory runs out.
static bool turn_planes_outwards(region_list *found, const uint32_t *labels, const kt_mesh *mesh) {
    uint32_t *against = KT_NEW(uint32_t, found->count);
    if (!against) {
        return false;
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        against[labels[t]] += kt_dot(kt_triangle_cross(mesh, t), found->items[labels[t]].surface.axis) < 0;
    }
    for (size_t r = 0; r < found->count; r++) {
        kt_surface *surface = &found->items[r].surface;
        if (surface->kind == KT_SURFACE_PLANE && against[r] > found->items[r].triangle_count / 2) {
            surface->axis = kt_scale(surface->axis, -1);
        }
    }
    free(against);
    return true;
}

static bool order_regions(kt_regions *regions, const region_list *found) {
    regions->items = KT_NEW(kt_region, found->count);
    kt_ranked *order = KT_NEW(kt_ranked, found->count);
    uint32_t *ranks = KT_NEW(uint32_t, found->count);
    const bool enough = regions->items && order && ranks;
    const uint32_t count = enough ? (uint32_t)found->count : 0;
    for (uint32_t r = 0; r < count; r++) {
        order[r] = (kt_ranked){found->items[r].area, r};
    }
    kt_sort_falling(order, count);
    for (uint32_t r = 0; r < count; r++) {
        regions->items[regions->count++] = found->items[order[r].number];
        ranks[order[r].number] = r;
    }
    for (uint32_t t = 0; t < regions->label_count && enough; t++) {
        regions->labels[t] = ranks[regions->labels[t]];
    }
    free(order);
    free(ranks);
    return enough;
}

bool kt_assemble_regions(kt_regions *regions, kt_labelling *labelling, const kt_manifold *manifold) {
    uint32_t *piece_of = KT_NEW(uint32_t, manifold->mesh.triangle_count);
    piece_list pieces = {0};
    region_list found = {0};
    bool done = piece_of && find_pieces(&pieces, piece_of, labelling->labels, manifold) && pieces.count > 0 &&
                (labelling->source == KT_SURFACES_EXPORTED ||
                 absorb_scraps(&pieces, piece_of, labelling, manifold)) &&
                gather_regions(&found, &pieces, piece_of, labelling, &manifold->mesh) && found.count > 0;
    *regions = (kt_regions){
        .labels = labelling->labels, .label_count = manifold->mesh.triangle_count, .noise = labelling->noise};
    labelling->labels = NULL;
    if (done) {
        measure_regions(&found, regions->labels, &manifold->mesh);
        done = (labelling->source == KT_SURFACES_EXPORTED ||
                turn_planes_outwards(&found, regions->labels, &manifold->mesh)) &&
               order_regions(regions, &found);
    }
    free(piece_of);
    KT_LIST_FREE(&pieces);
    KT_LIST_FREE(&found);
    return done;
}
