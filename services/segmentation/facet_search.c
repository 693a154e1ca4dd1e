#include "services/segmentation/facet_search.h"

#include <string.h>

#include "services/segmentation/facet_patch.h"
#include "services/segmentation/facet_remains.h"

typedef struct {
    uint32_t vertex_count;
    // Across the longest edges first, which keeps to one strip of a cylinder or cone; else evenly all round.
    bool lengthwise;
} seed_shape;

static const seed_shape SEED_SHAPES[] = {{24, false}, {14, false}, {14, true},
                                         {10, true},  {10, false}, {8, true}};

// The next band of a torus has facets of nearly the same area.
static const double BAND_AREA_RATIO = 1.6;

typedef struct {
    kt_facets facets;
    kt_facet_patch patch;
    kt_labelling *labelling;
    uint32_t *owners;    // per facet: its surface, or KT_NONE
    kt_index_list sizes; // per surface: how many facets it had when found
    uint8_t *tried;      // per facet: the last seed shape that failed on it, plus one
} search;

static uint32_t next_for_seed(const search *s, bool lengthwise) {
    const kt_facet *list = s->facets.list.items;
    uint32_t best = KT_NONE;
    double highest = 0;
    for (size_t m = 0; m < s->patch.members.count && (lengthwise || best == KT_NONE); m++) {
        const kt_facet *facet = &list[s->patch.members.items[m]];
        for (uint32_t l = facet->first_link; l < facet->first_link + facet->link_count; l++) {
            const kt_facet_link *link = &s->facets.links.items[l];
            const kt_facet *other = &list[link->facet];
            const double likeness = link->length / fmax(facet->perimeter, other->perimeter) *
                                    sqrt(fmin(facet->area, other->area) / fmax(facet->area, other->area));
            if (!kt_facet_patch_has(&s->patch, link->facet) && s->owners[link->facet] == KT_NONE &&
                kt_facets_alike(facet, other, KT_MOST_AREA_RATIO) && likeness > highest) {
                highest = likeness;
                best = link->facet;
            }
        }
    }
    return best;
}

static bool gather_seed(search *s, uint32_t first, seed_shape shape) {
    kt_facet_patch_clear(&s->patch);
    for (uint32_t next = first; next != KT_NONE && !s->patch.failed;
         next = next_for_seed(s, shape.lengthwise)) {
        kt_facet_patch_add(&s->patch, next);
        if (s->patch.vertices.count >= shape.vertex_count) {
            return true;
        }
    }
    return false;
}

// A facet that two surfaces hold goes to the one with more.
static bool claim(search *s) {
    const uint32_t count = (uint32_t)s->patch.members.count;
    const uint32_t number = (uint32_t)s->sizes.count;
    if (!KT_PUSH(&s->labelling->surfaces, s->patch.surface) || !KT_PUSH(&s->sizes, count)) {
        s->patch.failed = true;
        return false;
    }
    for (uint32_t m = 0; m < count; m++) {
        uint32_t *owner = &s->owners[s->patch.members.items[m]];
        *owner = *owner == KT_NONE || s->sizes.items[*owner] < count ? number : *owner;
    }
    return true;
}

static bool try_patch(search *s, const kt_surface *hint) {
    if (!kt_facet_patch_fit(&s->patch, hint)) {
        return false;
    }
    kt_facet_patch_grow(&s->patch);
    // A narrow seed cannot tell a cone from a cylinder, or a sphere from a torus; the whole face can.
    const kt_surface grown = s->patch.surface;
    if (!kt_facet_patch_fit(&s->patch, &grown)) {
        s->patch.surface = grown;
    }
    return kt_facet_patch_is_convincing(&s->patch) && claim(s);
}

// Between two rings of its vertices, a torus or a sphere is exactly a cone. So a cone is tried again with the
// facets on both sides of it.
static void try_widening(search *s) {
    const kt_surface band = s->patch.surface;
    const size_t count = s->patch.members.count;
    if (band.kind != KT_SURFACE_CYLINDER && band.kind != KT_SURFACE_CONE) {
        return;
    }
    for (size_t m = 0; m < count; m++) {
        const kt_facet *facet = &s->facets.list.items[s->patch.members.items[m]];
        for (uint32_t l = facet->first_link; l < facet->first_link + facet->link_count; l++) {
            const uint32_t other = s->facets.links.items[l].facet;
            if (!kt_facet_patch_has(&s->patch, other) &&
                kt_facets_alike(facet, &s->facets.list.items[other], BAND_AREA_RATIO)) {
                kt_facet_patch_add(&s->patch, other);
            }
        }
    }
    if (s->patch.members.count > 2 * count) {
        try_patch(s, &band);
    }
}

static void find_curved_faces(search *s) {
    for (size_t shape = 0; shape < KT_COUNT_OF(SEED_SHAPES); shape++) {
        for (uint32_t f = 0; f < s->facets.list.count && !s->patch.failed; f++) {
            if (s->owners[f] != KT_NONE || s->tried[f] > shape || !gather_seed(s, f, SEED_SHAPES[shape])) {
                continue;
            }
            const size_t near = s->patch.members.count / 4;
            if (try_patch(s, NULL)) {
                try_widening(s);
                continue;
            }
            for (size_t m = 0; m < near; m++) {
                s->tried[s->patch.members.items[m]] = (uint8_t)(shape + 1);
            }
        }
    }
}

static bool search_surfaces(search *s, kt_texture texture, kt_arena *arena) {
    const size_t count = s->facets.list.count;
    s->owners = KT_TAKE(arena, uint32_t, count);
    s->tried = KT_TAKE(arena, uint8_t, count);

    kt_facet_patch_start(&s->patch, &s->facets, texture.tolerance);
    if (arena->failed || s->patch.failed) {
        return false;
    }
    memset(s->owners, 0xff, count * sizeof *s->owners);
    find_curved_faces(s);
    return !s->patch.failed && kt_settle_facets(s->owners, s->labelling, &s->facets, texture);
}

bool kt_search_facets(kt_labelling *labelling, const kt_manifold *manifold, kt_texture texture) {
    *labelling = (kt_labelling){.labels = KT_NEW(uint32_t, manifold->mesh.triangle_count),
                                .noise = texture.tolerance / KT_TOLERANCE_DEVIATIONS,
                                .source = KT_SURFACES_EXPORTED};
    search s = {.labelling = labelling};
    kt_arena arena = {0};
    const bool done = labelling->labels && kt_facets_find(&s.facets, manifold, texture.tolerance) &&
                      search_surfaces(&s, texture, &arena);
    for (uint32_t t = 0; t < manifold->mesh.triangle_count && done; t++) {
        labelling->labels[t] = s.owners[s.facets.facet_of[t]];
    }
    kt_facets_free(&s.facets);
    kt_facet_patch_free(&s.patch);
    KT_LIST_FREE(&s.sizes);
    kt_arena_free(&arena);
    return done;
}
