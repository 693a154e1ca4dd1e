// Covers what no analytic surface carries with B-spline patches. Each is a height field over a plane, so a
// region that turns too far is first divided by its normals. Both are false if memory runs out.
#ifndef KATACHI_SOLID_PATCHES_H
#define KATACHI_SOLID_PATCHES_H

#include "services/solid/network.h"

// Afterwards no triangle is unfitted: what no patch follows becomes facets.
bool kt_patches_cover(kt_layout *layout);

// Refits each patch so that it passes through its edges, as kt_edges_draw has left them.
bool kt_patches_draw_to_edges(kt_layout *layout, kt_network *network);

#endif
