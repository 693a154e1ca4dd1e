// The assignment problem, by shortest augmenting paths (the Hungarian method).
#ifndef KATACHI_COMPARISON_ASSIGNMENT_H
#define KATACHI_COMPARISON_ASSIGNMENT_H

#include <stdbool.h>
#include <stdint.h>

// Gives each column its row, so that the sum of costs[row * count + column] is least. The costs are finite.
// False when memory runs out.
bool kt_assign(uint32_t *row_of, const double *costs, uint32_t count);

#endif
