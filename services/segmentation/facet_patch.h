// Some facets of a CAD export, and the curved surface on which all of their vertices lie.
#ifndef KATACHI_SEGMENTATION_FACET_PATCH_H
#define KATACHI_SEGMENTATION_FACET_PATCH_H

#include "services/segmentation/choice.h"
#include "services/segmentation/facets.h"

typedef struct {
    const kt_facets *facets;
    double tolerance;
    kt_surface surface;
    kt_index_list members;  // facets
    kt_index_list vertices; // theirs, each once
    uint32_t *facet_stamps, *vertex_stamps;
    uint32_t stamp;
    kt_vec3 *normals; // per vertex, from the members
    bool failed;      // memory ran out
} kt_facet_patch;

void kt_facet_patch_start(kt_facet_patch *patch, const kt_facets *facets, double tolerance);
void kt_facet_patch_free(kt_facet_patch *patch);

void kt_facet_patch_clear(kt_facet_patch *patch);
void kt_facet_patch_add(kt_facet_patch *patch, uint32_t facet);

static inline bool kt_facet_patch_has(const kt_facet_patch *patch, uint32_t facet) {
    return patch->facet_stamps[facet] == patch->stamp;
}

// Sets the simplest curved surface that holds every member; false if none does. `hint` may be NULL.
bool kt_facet_patch_fit(kt_facet_patch *patch, const kt_surface *hint);

// Adds every connected facet that the surface holds, refitting as it goes.
void kt_facet_patch_grow(kt_facet_patch *patch);

// Any three points of a profile lie on a circle, and a chamfer between two faces often makes four. True if
// the vertices are enough, and evenly enough spaced, to be a curved face's.
bool kt_facet_patch_is_convincing(const kt_facet_patch *patch);

#endif
