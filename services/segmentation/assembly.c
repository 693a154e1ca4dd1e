#include "services/segmentation/assembly.h"

#include "common/core/disjoint_sets.h"

enum {
    // In a scan, a piece of fewer triangles has no vertex of its own: it is a ragged border, not a face.
    LEAST_SCANNED_PIECE = 6,
    MOST_ABSORBING_PASSES = 4,
};

typedef struct {
    kt_region region;
    uint32_t label;  // of its surface
    uint32_t number; // before sorting
} piece;

typedef KT_LIST(piece) piece_list;

static bool find_pieces(piece_list *pieces, uint32_t *piece_of, const kt_labelling *labelling,
                        const kt_manifold *manifold) {
    const uint32_t *labels = labelling->labels;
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
    pieces->count = 0;
    for (uint32_t t = 0; t < count; t++) {
        const uint32_t number = (uint32_t)pieces->count;
        if (piece_of[t] == t &&
            !KT_PUSH(pieces, (piece){{.surface = labelling->surfaces.items[labels[t]]}, labels[t], number})) {
            return false;
        }
        // A parent comes before its child, so it has its number already.
        piece_of[t] = piece_of[t] == t ? number : piece_of[piece_of[t]];
        pieces->items[piece_of[t]].region.triangle_count++;
    }
    return true;
}

static bool is_scrap(const piece *p) {
    return p->region.triangle_count < LEAST_SCANNED_PIECE;
}

// Gives each triangle of a scrap to the neighbouring piece whose surface is nearest. Returns how many.
static uint32_t absorb_scraps(const piece_list *pieces, uint32_t *piece_of, const kt_manifold *manifold) {
    uint32_t absorbed = 0;
    for (uint32_t t = 0; t < manifold->mesh.triangle_count; t++) {
        if (!is_scrap(&pieces->items[piece_of[t]])) {
            continue;
        }
        double nearest = INFINITY;
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t twin = manifold->twins[3 * t + k];
            if (twin == KT_NONE || is_scrap(&pieces->items[piece_of[twin / 3]])) {
                continue;
            }
            const kt_surface *surface = &pieces->items[piece_of[twin / 3]].region.surface;
            const double distance =
                surface->kind == KT_SURFACE_FREEFORM
                    ? 0
                    : fabs(kt_surface_distance(surface, kt_triangle_centre(&manifold->mesh, t)));
            if (distance < nearest) {
                nearest = distance;
                piece_of[t] = piece_of[twin / 3];
            }
        }
        absorbed += isfinite(nearest) ? 1 : 0;
    }
    return absorbed;
}

// A triangle that joins two pieces of one surface makes them one; so they are found again.
static bool clear_scraps(piece_list *pieces, uint32_t *piece_of, kt_labelling *labelling,
                         const kt_manifold *manifold) {
    bool any = false;
    for (size_t p = 0; p < pieces->count; p++) {
        any = any || is_scrap(&pieces->items[p]);
    }
    if (!any) {
        return true;
    }
    for (int pass = 0; pass < MOST_ABSORBING_PASSES && absorb_scraps(pieces, piece_of, manifold); pass++) {
    }
    for (uint32_t t = 0; t < manifold->mesh.triangle_count; t++) {
        labelling->labels[t] = pieces->items[piece_of[t]].label;
    }
    return find_pieces(pieces, piece_of, labelling, manifold);
}

static void measure_pieces(piece_list *pieces, const uint32_t *piece_of, const kt_mesh *mesh) {
    const kt_vec3 origin = mesh->vertices[0];
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        kt_region *region = &pieces->items[piece_of[t]].region;
        const double area = kt_triangle_area(mesh, t);
        region->area += area;
        region->centroid = kt_add_scaled(region->centroid, kt_sub(kt_triangle_centre(mesh, t), origin), area);
    }
    for (size_t p = 0; p < pieces->count; p++) {
        kt_region *region = &pieces->items[p].region;
        region->centroid = kt_add_scaled(origin, region->centroid, region->area > 0 ? 1 / region->area : 0);
    }
}

static int larger_first(const void *a, const void *b) {
    const piece *x = a;
    const piece *y = b;
    return x->region.area != y->region.area ? (x->region.area < y->region.area ? 1 : -1)
                                            : (x->number > y->number) - (x->number < y->number);
}

static bool order_regions(kt_regions *regions, piece_list *pieces, const uint32_t *piece_of) {
    qsort(pieces->items, pieces->count, sizeof *pieces->items, larger_first);
    regions->items = KT_NEW(kt_region, pieces->count);
    uint32_t *ranks = KT_NEW(uint32_t, pieces->count);
    const bool enough = regions->items && ranks;
    for (uint32_t r = 0; r < pieces->count && enough; r++) {
        regions->items[regions->count++] = pieces->items[r].region;
        ranks[pieces->items[r].number] = r;
    }
    for (uint32_t t = 0; t < regions->label_count && enough; t++) {
        regions->labels[t] = ranks[piece_of[t]];
    }
    free(ranks);
    return enough;
}

bool kt_assemble_regions(kt_regions *regions, kt_labelling *labelling, const kt_manifold *manifold) {
    uint32_t *piece_of = KT_NEW(uint32_t, manifold->mesh.triangle_count);
    piece_list pieces = {0};
    bool done = piece_of && find_pieces(&pieces, piece_of, labelling, manifold) && pieces.count > 0 &&
                (labelling->exact || clear_scraps(&pieces, piece_of, labelling, manifold));
    *regions = (kt_regions){
        .labels = labelling->labels, .label_count = manifold->mesh.triangle_count, .noise = labelling->noise};
    labelling->labels = NULL;
    if (done) {
        measure_pieces(&pieces, piece_of, &manifold->mesh);
        done = order_regions(regions, &pieces, piece_of);
    }
    free(piece_of);
    KT_LIST_FREE(&pieces);
    return done;
}
