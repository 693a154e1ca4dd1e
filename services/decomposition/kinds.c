#include "services/decomposition/kinds.h"

#define FACING (55 * KT_DEGREE) // two walls within this of opposite face each other, as a tooth gap's do
#define WALL_SHARE 0.02         // of a cavity's area, that each side of a slot has at least
#define WIDE_OPEN 0.5           // of the part's volume: so large a hollow is no groove, however its lid lies
#define LEAST_SPAN 0.01         // of a lid's area

enum {
    MOST_WALLS = 200 // directions tried
};

static bool has_facing_walls(const kt_polyhedron *solid, const kt_closure *closure) {
    const kt_face_set faces = closure->faces;
    for (uint32_t i = 0; i < faces.count; i += 1 + faces.count / MOST_WALLS) {
        const kt_vec3 direction = kt_facet_at(solid, faces.items[i])->plane.normal;
        double along = 0;
        double against = 0;
        for (uint32_t k = 0; k < faces.count; k++) {
            const kt_facet *face = kt_facet_at(solid, faces.items[k]);
            const double cosine = kt_dot(face->plane.normal, direction);
            along += cosine > cos(FACING) ? kt_length(face->sums.area) : 0;
            against += cosine < -cos(FACING) ? kt_length(face->sums.area) : 0;
        }
        if (fmin(along, against) > WALL_SHARE * closure->area) {
            return true;
        }
    }
    return false;
}

kt_feature_kind kt_kind_of_closure(const kt_polyhedron *solid, const kt_closure *closure) {
    uint32_t openings = 0;
    bool bends = false;
    for (uint32_t i = 0; i < closure->rim_count; i++) {
        openings += !closure->rims[i].cancels;
        bends = bends || (closure->rims[i].bends && !closure->rims[i].planar);
    }
    if (closure->sums.volume > 0) {
        return closure->rim_count == 0 ? KT_FEATURE_BASE : openings > 1 ? KT_FEATURE_BRIDGE : KT_FEATURE_BOSS;
    }
    if (openings > 1) {
        return KT_FEATURE_HOLE;
    }
    if (!bends) {
        return KT_FEATURE_POCKET;
    }
    // A slot's lid mends the faces that it cut. A step took an edge or corner with it, which no lid restores.
    const bool cuts_corner = closure->spanning_area > LEAST_SPAN * closure->lid_area &&
                             2 * closure->bare_area > closure->spanning_area;
    const bool wide_open = -closure->sums.volume > WIDE_OPEN * solid->volume;
    return (cuts_corner || wide_open) && !has_facing_walls(solid, closure) ? KT_FEATURE_STEP
                                                                           : KT_FEATURE_SLOT;
}
