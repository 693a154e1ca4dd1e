// Joins neighbouring faces that lie on one surface, as dissolving a sliver can leave them.
#ifndef KATACHI_SOLID_COINCIDENT_H
#define KATACHI_SOLID_COINCIDENT_H

#include "services/solid/network.h"

// Whether there were any; the network is then out of date.
bool kt_coincident_faces_join(kt_layout *layout, const kt_network *network);

#endif
