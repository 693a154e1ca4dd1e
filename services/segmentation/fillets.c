#include "services/segmentation/fillets.h"

// A ball's contact keeps one place around the tube; an edge that wanders farther than this crosses the tube.
static const double MOST_WANDER = 12 * KT_DEGREE;
// The two contacts are at least this far apart around the tube. At half a turn the faces are parallel, and
// the region is the end of a slot.
static const double LEAST_ARC = 5 * KT_DEGREE;
static const double MOST_ARC = 175 * KT_DEGREE;
// A cylinder that goes further round is a bore or a shaft.
static const double MOST_SPAN = 270 * KT_DEGREE;

// Where a point lies around the tube of a cylinder or torus, as a unit vector.
static kt_vec3 around_tube(const kt_surface *surface, kt_vec3 point) {
    const kt_vec3 offset = kt_sub(point, surface->point);
    const kt_vec3 spoke = kt_reject(offset, surface->axis);
    return kt_unit(surface->kind == KT_SURFACE_CYLINDER ? spoke
                                                        : (kt_vec3){kt_length(spoke) - surface->major_radius,
                                                                    kt_dot(offset, surface->axis), 0});
}

static bool runs_along_tube(kt_vec3 *place, const kt_surface *surface, const kt_feature_edge *edge) {
    kt_vec3 sum = {0};
    for (size_t i = 0; i < edge->points.count; i++) {
        sum = kt_add(sum, around_tube(surface, edge->points.items[i]));
    }
    *place = kt_unit(sum);
    return kt_length(sum) > cos(MOST_WANDER) * (double)edge->points.count;
}

// Of two tangent arcs, the tighter is the fillet.
static bool can_support(const kt_surface *support, const kt_surface *fillet) {
    return support->kind == KT_SURFACE_PLANE || support->kind == KT_SURFACE_FREEFORM ||
           support->kind == KT_SURFACE_CONE || support->radius > fillet->radius ||
           (support->kind == KT_SURFACE_CYLINDER && fillet->kind == KT_SURFACE_TORUS);
}

// The two faces that the ball touches, the one with the longer contact first.
static bool find_supports(uint32_t supports[2], const kt_regions *regions, const kt_adjacency *adjacency,
                          uint32_t region) {
    const kt_surface *surface = &regions->items[region].surface;
    kt_vec3 places[2] = {{0}};
    for (int found = 0; found < 2; found++) {
        double longest = 0;
        for (uint32_t s = adjacency->starts[region]; s < adjacency->starts[region + 1]; s++) {
            const kt_side *side = &adjacency->sides[s];
            kt_vec3 place;
            if (side->edge->kind == KT_EDGE_TANGENT && side->edge->length > longest &&
                runs_along_tube(&place, surface, side->edge) &&
                (found == 0 || (side->neighbour != supports[0] && kt_angle(place, places[0]) > LEAST_ARC))) {
                longest = side->edge->length;
                places[found] = place;
                supports[found] = side->neighbour;
            }
        }
        if (longest == 0 || !can_support(&regions->items[supports[found]].surface, surface)) {
            return false;
        }
    }
    return kt_angle(places[0], places[1]) < MOST_ARC;
}

static kt_fillet_kind kind_between(const kt_regions *regions, uint32_t region, const uint32_t supports[2]) {
    const kt_surface_kind a = regions->items[supports[0]].surface.kind;
    const kt_surface_kind b = regions->items[supports[1]].surface.kind;
    if (a != KT_SURFACE_PLANE && b != KT_SURFACE_PLANE) {
        return KT_FILLET_OTHER;
    }
    const kt_surface_kind other = a == KT_SURFACE_PLANE ? b : a;
    if (regions->items[region].surface.kind == KT_SURFACE_CYLINDER) {
        return other == KT_SURFACE_PLANE ? KT_FILLET_PLANE_PLANE : KT_FILLET_OTHER;
    }
    return other == KT_SURFACE_SPHERE     ? KT_FILLET_PLANE_SPHERE
           : other == KT_SURFACE_CYLINDER ? KT_FILLET_PLANE_CYLINDER
                                          : KT_FILLET_OTHER;
}

// A sphere where three cylinder fillets are all convex or all concave; a torus where they are mixed.
static bool find_corner(uint32_t fillets[3], const kt_regions *regions, const kt_adjacency *adjacency,
                        const bool *straight_fillets, uint32_t region) {
    int count = 0;
    int concave = 0;
    for (uint32_t s = adjacency->starts[region]; s < adjacency->starts[region + 1]; s++) {
        const kt_side *side = &adjacency->sides[s];
        bool known = false;
        for (int i = 0; i < count; i++) {
            known = known || fillets[i] == side->neighbour;
        }
        if (side->edge->kind != KT_EDGE_TANGENT || !straight_fillets[side->neighbour] || known) {
            continue;
        }
        if (count == 3) {
            return false;
        }
        fillets[count++] = side->neighbour;
        concave += regions->items[side->neighbour].surface.concave;
    }
    const bool alike = concave == 0 || concave == 3;
    return count == 3 &&
           regions->items[region].surface.kind == (alike ? KT_SURFACE_SPHERE : KT_SURFACE_TORUS);
}

static bool add_fillet(kt_segmentation *segmentation, kt_fillet_kind kind, uint32_t region,
                       const uint32_t *between, int count) {
    const kt_surface *surface = &segmentation->regions.items[region].surface;
    if (!KT_PUSH(&segmentation->fillets, (kt_fillet){kind, region, {0}, surface->radius, surface->concave})) {
        return false;
    }
    kt_region_list *list = &segmentation->fillets.items[segmentation->fillets.count - 1].between;
    for (int i = 0; i < count; i++) {
        if (!KT_PUSH(list, between[i])) {
            return false;
        }
    }
    return true;
}

bool kt_find_fillets(kt_segmentation *segmentation, const kt_adjacency *adjacency) {
    const kt_regions *regions = &segmentation->regions;
    bool *straight_fillets = KT_NEW(bool, regions->count);
    bool enough = straight_fillets != NULL;
    uint32_t between[3] = {0};
    for (uint32_t r = 0; r < regions->count && enough; r++) {
        straight_fillets[r] = regions->items[r].surface.kind == KT_SURFACE_CYLINDER &&
                              segmentation->extents[r].span < MOST_SPAN &&
                              find_supports(between, regions, adjacency, r);
    }
    for (uint32_t r = 0; r < regions->count && enough; r++) {
        if (find_corner(between, regions, adjacency, straight_fillets, r)) {
            enough = add_fillet(segmentation, KT_FILLET_CORNER, r, between, 3);
        } else if ((straight_fillets[r] || regions->items[r].surface.kind == KT_SURFACE_TORUS) &&
                   find_supports(between, regions, adjacency, r)) {
            enough = add_fillet(segmentation, kind_between(regions, r, between), r, between, 2);
        }
    }
    free(straight_fillets);
    return enough;
}
