// Words for the geometry messages that several results hold.
#ifndef KATACHI_OPERATIONS_GEOMETRY_TEXT_H
#define KATACHI_OPERATIONS_GEOMETRY_TEXT_H

#include "gateway/plan/table.h"
#include "katachi/v1/geometry.pb-c.h"

// "1 duplicate triangle dropped, 3 triangles turned over", or "" if nothing but welding was needed.
const char *kt_repair_text(kt_arena *arena, const Katachi__V1__Repair *repair);

// "plane", "cylinder" and so on.
const char *kt_region_kind_text(const Katachi__V1__Region *region);

// A row, if any points were left out.
void kt_add_misses(kt_table *table, uint32_t count);

#endif
