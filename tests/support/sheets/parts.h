// Parts to draw, built up one solid at a time. Start from {0}; the first solid must be added.
#ifndef KATACHI_TESTS_SUPPORT_SHEET_PARTS_H
#define KATACHI_TESTS_SUPPORT_SHEET_PARTS_H

#include "common/geometry/csg.h"

typedef enum {
    KT_ADD = KT_CSG_UNION,
    KT_CUT = KT_CSG_DIFFERENCE,
} kt_use;

void kt_use_box(kt_csg *part, kt_use use, kt_vec3 low, kt_vec3 high);
void kt_use_cone(kt_csg *part, kt_use use, kt_vec3 from, kt_vec3 to, double radius, double end_radius);
void kt_use_cylinder(kt_csg *part, kt_use use, kt_vec3 from, kt_vec3 to, double radius);
void kt_use_sphere(kt_csg *part, kt_use use, kt_vec3 centre, double radius);
void kt_use_torus(kt_csg *part, kt_use use, kt_vec3 centre, double major_radius, double radius); // about z

// The polygon is in the other two coordinates, in order.
void kt_use_prism(kt_csg *part, kt_use use, int axis, double from, double to, const kt_vec2 *corners,
                  uint32_t count);

// The base is level.
void kt_use_pyramid(kt_csg *part, kt_use use, const kt_vec2 base[3], double level, kt_vec3 apex);

// An angle bracket with a rounded lug, a rib, a counterbore and a countersink.
kt_csg kt_bracket(void);

// A block with a cut corner or a rounded end, and bosses, pockets and bores on three of its sides. Bores may
// cross.
kt_csg kt_random_machined_part(uint64_t seed);

#endif
