// Gives each chain its curve from corner to corner, and checks it against the scan and both faces.
#ifndef KATACHI_SOLID_EDGES_H
#define KATACHI_SOLID_EDGES_H

#include "services/solid/faults.h"
#include "services/solid/network.h"

// In noises: two surfaces this far apart along an edge have a face between them.
#define KT_LEAST_STEP 3.0

// After kt_corners_place. Every chain that is not collapsed gets a curve, even a faulty one.
// False if memory runs out.
bool kt_edges_draw(kt_network *network, kt_faults *faults);

#endif
