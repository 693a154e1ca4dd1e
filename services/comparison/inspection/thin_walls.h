// In a thin wall or a narrow gap, the nearest surface may not be the one that a point belongs to. A point's
// normal tells which that is.
#ifndef KATACHI_INSPECTION_THIN_WALLS_H
#define KATACHI_INSPECTION_THIN_WALLS_H

#include "services/comparison/inspection/nominal.h"

// A point of the scan in the nominal's frame. Its normal points out of the material.
typedef struct {
    kt_vec3 place, normal;
} kt_facing_point;

// For a point that faces against the surface of `probe`: puts in its place the wall's or gap's other side, if
// that is within `reach`.
bool kt_probe_other_side(kt_probe *probe, const kt_nominal *nominal, kt_facing_point point, double reach);

// A point that lies deep in a wall or gap and faces along it is on an end that should not be there, as where
// a sheet is cut short. Gives the signed distance to the end as drawn, up to `reach`; for any other point,
// that of `probe`.
double kt_distance_along_wall(const kt_nominal *nominal, const kt_probe *probe, kt_facing_point point,
                              double reach);

// Whether a notable share of the surface is on walls that are thinner than this.
bool kt_has_walls_under(const kt_nominal *nominal, double thickness);

#endif
