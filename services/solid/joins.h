// Decides how the two faces of each chain meet, and finds points along that meeting.
#ifndef KATACHI_SOLID_JOINS_H
#define KATACHI_SOLID_JOINS_H

#include "services/solid/network.h"

// Sets each chain's join and waypoints, and its conic if it has one. False if memory runs out.
bool kt_joins_find(kt_network *network);

// Pins a corner wherever an edge's surfaces come near to touching, as two equal bores do where they cross:
// the edge turns sharply there, from one ellipse into another. Whether there were any; the network is then
// out of date.
bool kt_joins_pin_kinks(kt_layout *layout, const kt_network *network);

// How far from the scan a true edge can lie where surfaces with these normals meet. The sharper the wedge,
// the more of it a scanner loses, and more is allowed for a `bare` chain.
double kt_join_reach(const kt_layout *layout, kt_vec3 normal_a, kt_vec3 normal_b, bool bare);

#endif
