#include "common/geometry/regions.h"

#include <stdlib.h>

void kt_regions_free(kt_regions *regions) {
    free(regions->items);
    free(regions->labels);
    *regions = (kt_regions){0};
}
