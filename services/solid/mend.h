// The fallback ladder. Each fault is mended where it is, by changing the layout's labels, and a place that
// fails again gets the next rung:
//
//   1. a slight face there is dissolved, or a reversed edge is given to the faces at its ends;
//   2. a disc or strip is cut out and covered with patches, wider each time;
//   3. it becomes facets, wider each time, which is the mesh itself and so cannot fail for ever.
#ifndef KATACHI_SOLID_MEND_H
#define KATACHI_SOLID_MEND_H

#include "services/solid/faults.h"
#include "services/solid/network.h"

// `failures` counts, per vertex, the rounds that have found a fault near it, and `writings` the times
// that the solid has been written. False if memory runs out.
bool kt_mend(kt_layout *layout, uint8_t *failures, const kt_network *network, const kt_faults *faults,
             uint32_t writings);

#endif
