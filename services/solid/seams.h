// Chooses the frame of a face's chart, and the line along which a face that goes all round is cut open.
#ifndef KATACHI_SOLID_SEAMS_H
#define KATACHI_SOLID_SEAMS_H

#include "services/solid/figure.h"
#include "services/solid/outlines.h"

// A sphere's poles can be anywhere, so they are put well away from the boundary of face `number`.
kt_vec3 kt_sphere_axis_for(const kt_outlines *outlines, uint32_t number);

// The x at which a seam passes the fewest edges, clear of their vertices or through another seam's.
double kt_seam_choose(const kt_outlines *outlines, const kt_figure *figure);

// Lists the outline's passages, and splits the edges there. False if memory runs out.
bool kt_seam_cut(kt_outlines *outlines, const kt_figure *figure, double x);

// A chart's u and v as a figure's x and y.
static inline kt_uv kt_figure_view(kt_cut cut, kt_uv at) {
    return cut == KT_CUT_V ? (kt_uv){at.v, -at.u} : at;
}

#endif
