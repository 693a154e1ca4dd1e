#include "common/geometry/surface.h"

const char *kt_surface_name(kt_surface_kind kind) {
    static const char *const names[] = {
        [KT_SURFACE_PLANE] = "plane", [KT_SURFACE_SPHERE] = "sphere", [KT_SURFACE_CYLINDER] = "cylinder",
        [KT_SURFACE_CONE] = "cone",   [KT_SURFACE_TORUS] = "torus",   [KT_SURFACE_FREEFORM] = "freeform",
    };
    return names[kind];
}
