// Fillets: the trace of a ball that rolls between two faces, or sits in the corner of three such traces.
#ifndef KATACHI_SEGMENTATION_FILLETS_H
#define KATACHI_SEGMENTATION_FILLETS_H

#include "services/segmentation/adjacency.h"

// False when memory runs out.
bool kt_find_fillets(kt_segmentation *segmentation, const kt_adjacency *adjacency);

#endif
