// Connected areas of the scan that are out of tolerance, told apart from noise and from the fixture.
#ifndef KATACHI_INSPECTION_AREAS_H
#define KATACHI_INSPECTION_AREAS_H

#include "services/comparison/inspection/deviation.h"

typedef struct {
    kt_vec3 centre, peak_place; // in the nominal's frame
    double peak, area, extent;
    uint32_t face; // that most of it is nearest to
    bool fixture;  // apart from the part, and set aside
    kt_point_set points;
} kt_area;

typedef struct {
    KT_LIST(kt_area) list; // the greatest peak first, and fixtures last
    kt_arena arena;
} kt_areas;

// Also sets spikes and fixtures aside in `deviation`. Excess that rises above `fixture_height`, and out of
// the nominal's box, is a fixture even where it touches the part. Free the areas on failure too.
bool kt_areas_find(kt_areas *areas, kt_deviation *deviation, double fixture_height, kt_error *error);
void kt_areas_free(kt_areas *areas);

#endif
