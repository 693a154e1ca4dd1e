// The part of a layout's mesh that lies within a few edges of some vertices.
#ifndef KATACHI_SOLID_VICINITY_H
#define KATACHI_SOLID_VICINITY_H

#include "services/solid/network.h"

// Start from {.layout = layout}.
typedef struct {
    const kt_layout *layout;
    kt_indices vertices;  // each once
    kt_indices triangles; // round those vertices, some more than once; no lids
    bool *seen;           // per vertex; all false between searches
} kt_vicinity;

// Lists the vertices fewer than `rings` grains from the centres, counted in edges. False if memory runs out.
bool kt_vicinity_find(kt_vicinity *vicinity, const uint32_t *centres, size_t count, uint32_t rings);

// The same, from the vertices of a chain.
bool kt_vicinity_of_chain(kt_vicinity *vicinity, const kt_network *network, const kt_chain *chain,
                          uint32_t rings);

void kt_vicinity_free(kt_vicinity *vicinity);

#endif
