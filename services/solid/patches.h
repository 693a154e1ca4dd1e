// Covers what no analytic surface carries with B-spline patches. Each is a height field over a plane, so a
// region that turns too far is first divided by its normals. All are false if memory runs out.
#ifndef KATACHI_SOLID_PATCHES_H
#define KATACHI_SOLID_PATCHES_H

#include "services/solid/network.h"

// Afterwards no triangle is unfitted: what no patch follows becomes facets.
// `covered` is whether there was any.
bool kt_patches_cover(kt_layout *layout, bool *covered);

// Assigns the triangles to one new patch, if one keeps within `reach` of them.
bool kt_patches_try_one(kt_layout *layout, kt_triangle_span triangles, double reach, bool *done);

// Refits each patch so that it passes through its edges, as kt_edges_draw has left them.
bool kt_patches_draw_to_edges(kt_layout *layout, kt_network *network);

#endif
