// Removes from a layout what is no face of the part: slivers along rounded edges, specks, and pinches.
// Each function is false if memory runs out.
#ifndef KATACHI_SOLID_TIDY_H
#define KATACHI_SOLID_TIDY_H

#include "services/solid/layout.h"

// In blurs: how near its neighbours a face must lie to be given up for them.
#define KT_DISSOLVE_REACH 0.9

// Hands the thin parts of freeform regions to the surfaces beside them, where those pass near enough.
bool kt_tidy_slivers(kt_layout *layout);

// Hands all of the triangles to the surfaces beside them, if each is within `reach` of one; else none.
bool kt_tidy_dissolve(kt_layout *layout, kt_triangle_span triangles, double reach, bool *done);

// Dissolves groups of a few triangles, and opens the places where a face touches itself in a vertex.
bool kt_tidy_specks(kt_layout *layout);

// Turns the surface of each face round if the mesh there faces the other way. Segmentation goes by distance,
// so it can make one region of two faces that lie in a plane, back to back.
bool kt_tidy_sides(kt_layout *layout);

#endif
