// What becomes of a CAD export's facets once its curved faces have been found.
#ifndef KATACHI_SEGMENTATION_FACET_REMAINS_H
#define KATACHI_SEGMENTATION_FACET_REMAINS_H

#include "services/segmentation/facets.h"
#include "services/segmentation/labelling.h"
#include "services/segmentation/texture.h"

// `owners` has each facet's surface, or KT_NONE. Gives every facet one: a plane of its own, a curved face
// that it nearly lies on, or a freeform face. False when memory runs out.
bool kt_settle_facets(uint32_t *owners, kt_labelling *labelling, const kt_facets *facets, kt_texture texture);

#endif
