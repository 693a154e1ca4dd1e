#include "services/segmentation/facet_remains.h"

#include "common/core/disjoint_sets.h"

// Some kernels leave the vertices of an intersection this many tolerances off their faces.
static const double LOOSE_TOLERANCES = 10;

// A few facets of a freeform face fit some cylinder within the tolerance, but not to the last digit.
static const double EXACT_PRECISIONS = 4;

enum {
    MOST_DOUBTFUL_FACETS = 24,
    LEAST_FREEFORM_PIECES = 4,
    MOST_ABSORBING_PASSES = 16,
};

typedef struct {
    uint32_t first; // its facets are chained from here
    uint32_t facet_count;
    double area;
    bool doubtful;
    uint32_t group_size;
} face;

typedef struct {
    const kt_facets *facets;
    kt_labelling *labelling;
    uint32_t *owners;
    uint32_t *next; // per facet: the next of its face, or KT_NONE
    face *faces;    // per surface
} faces;

static void join_face(faces *all, uint32_t facet, uint32_t owner) {
    face *f = &all->faces[owner];
    all->owners[facet] = owner;
    all->next[facet] = f->facet_count ? f->first : KT_NONE;
    f->first = facet;
    f->facet_count++;
    f->area += all->facets->list.items[facet].area;
}

static bool lies_within(const faces *all, uint32_t own, uint32_t other, double tolerance) {
    for (uint32_t f = all->faces[own].first; f != KT_NONE; f = all->next[f]) {
        if (kt_facet_distance(all->facets, f, &all->labelling->surfaces.items[other]) > tolerance) {
            return false;
        }
    }
    return true;
}

// A larger, curved neighbour that the whole face nearly lies on, or KT_NONE.
static uint32_t absorber_of(const faces *all, uint32_t own, double tolerance) {
    uint32_t refused = own;
    for (uint32_t f = all->faces[own].first; f != KT_NONE; f = all->next[f]) {
        const kt_facet *facet = &all->facets->list.items[f];
        for (uint32_t l = facet->first_link; l < facet->first_link + facet->link_count; l++) {
            const uint32_t other = all->owners[all->facets->links.items[l].facet];
            if (other == own || other == refused || all->faces[other].area < all->faces[own].area ||
                all->labelling->surfaces.items[other].kind == KT_SURFACE_PLANE) {
                continue;
            }
            // A small plane may lie between two fillets; it is wide beside their facets.
            if (facet->area < KT_MOST_AREA_RATIO * all->faces[other].area / all->faces[other].facet_count &&
                lies_within(all, own, other, tolerance)) {
                return other;
            }
            refused = other;
        }
    }
    return KT_NONE;
}

static void absorb_fragments(faces *all, double tolerance) {
    bool absorbed = true;
    for (int pass = 0; pass < MOST_ABSORBING_PASSES && absorbed; pass++) {
        absorbed = false;
        for (uint32_t own = 0; own < all->labelling->surfaces.count; own++) {
            const uint32_t other = all->faces[own].facet_count ? absorber_of(all, own, tolerance) : KT_NONE;
            if (other == KT_NONE) {
                continue;
            }
            for (uint32_t f = all->faces[own].first, following = 0; f != KT_NONE; f = following) {
                following = all->next[f];
                join_face(all, f, other);
            }
            all->faces[own] = (face){0};
            absorbed = true;
        }
    }
}

// Small flat or inexact pieces that run into each other are one freeform face.
static void join_freeform(faces *all, uint32_t *groups, double precision) {
    const kt_facet *list = all->facets->list.items;
    kt_surface *surfaces = all->labelling->surfaces.items;
    const uint32_t count = (uint32_t)all->labelling->surfaces.count;
    for (uint32_t s = 0; s < count; s++) {
        face *f = &all->faces[s];
        f->doubtful =
            f->facet_count > 0 && f->facet_count <= MOST_DOUBTFUL_FACETS &&
            (surfaces[s].kind == KT_SURFACE_PLANE || !lies_within(all, s, s, EXACT_PRECISIONS * precision));
    }
    kt_sets_reset(groups, count);
    for (uint32_t f = 0; f < all->facets->list.count; f++) {
        for (uint32_t l = list[f].first_link; l < list[f].first_link + list[f].link_count; l++) {
            const uint32_t other = all->facets->links.items[l].facet;
            if (all->faces[all->owners[f]].doubtful && all->faces[all->owners[other]].doubtful &&
                kt_facets_alike(&list[f], &list[other], KT_MOST_AREA_RATIO)) {
                kt_sets_join(groups, all->owners[f], all->owners[other]);
            }
        }
    }
    for (uint32_t s = 0; s < count; s++) {
        all->faces[kt_sets_find(groups, s)].group_size++;
    }
    for (uint32_t f = 0; f < all->facets->list.count; f++) {
        const uint32_t root = kt_sets_find(groups, all->owners[f]);
        if (all->faces[root].group_size >= LEAST_FREEFORM_PIECES) {
            all->owners[f] = root;
            surfaces[root] = (kt_surface){.kind = KT_SURFACE_FREEFORM};
        }
    }
}

bool kt_settle_facets(uint32_t *owners, kt_labelling *labelling, const kt_facets *facets,
                      kt_texture texture) {
    for (size_t f = 0; f < facets->list.count; f++) {
        const kt_facet *facet = &facets->list.items[f];
        if (owners[f] == KT_NONE) {
            owners[f] = (uint32_t)labelling->surfaces.count;
            if (!KT_PUSH(
                    &labelling->surfaces,
                    (kt_surface){.kind = KT_SURFACE_PLANE, .point = facet->centre, .axis = facet->normal})) {
                return false;
            }
        }
    }
    kt_arena arena = {0};
    faces all = {facets, labelling, owners, KT_TAKE(&arena, uint32_t, facets->list.count),
                 KT_TAKE(&arena, face, labelling->surfaces.count)};
    uint32_t *groups = KT_TAKE(&arena, uint32_t, labelling->surfaces.count);
    const bool enough = !arena.failed;
    if (enough) {
        for (uint32_t f = 0; f < facets->list.count; f++) {
            join_face(&all, f, owners[f]);
        }
        absorb_fragments(&all, LOOSE_TOLERANCES * texture.tolerance);
        join_freeform(&all, groups, texture.precision);
    }
    kt_arena_free(&arena);
    return enough;
}
