// The search for the surfaces of a CAD export, whose vertices are exact but lie only on the faces' edges.
#ifndef KATACHI_SEGMENTATION_FACET_SEARCH_H
#define KATACHI_SEGMENTATION_FACET_SEARCH_H

#include "services/segmentation/labelling.h"
#include "services/segmentation/texture.h"

// False when memory runs out.
bool kt_search_facets(kt_labelling *labelling, const kt_manifold *manifold, kt_texture texture);

#endif
