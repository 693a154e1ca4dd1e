// The steps of kt_repair, private to repair*.c. Each returns false only when memory runs out.
#ifndef KATACHI_GEOMETRY_REPAIR_STEPS_H
#define KATACHI_GEOMETRY_REPAIR_STEPS_H

#include "common/geometry/box.h"
#include "common/geometry/repair.h"

// Waking threads costs more than they save on a mesh of fewer triangles.
#define KT_REPAIR_THREADED(mesh) ((mesh)->triangle_count > 200000)

typedef struct {
    kt_manifold manifold;
    kt_repair_report report;
    bool *two_sided; // per triangle: the source also had it the other way round
    // Found by kt_repair_link.
    uint32_t crowded_edges; // with more than two triangles
    uint32_t free_edges;    // with one
    bool inconsistent;      // some neighbours may face opposite ways
} kt_repair_work;

// Merges equal vertices and puts them in Morton order.
bool kt_repair_weld(kt_repair_work *work);

// Merges boundary vertices that differ by rounding. Sets `changed` if there were any.
bool kt_repair_close_cracks(kt_repair_work *work, bool *changed);

// Drops degenerate and duplicate triangles, and orders the rest by their lowest vertex.
bool kt_repair_order(kt_repair_work *work);

// Fills the twins whichever way the triangles face. The half-edges of a crowded edge form a ring.
bool kt_repair_link(kt_repair_work *work);

// Collapses the walls between bodies that touch, and small flaps without thickness, for kt_repair_order to
// drop. Sets `changed` if it did.
bool kt_repair_remove_walls(kt_repair_work *work, bool *changed);

// Turns each ring into pairs and boundary.
bool kt_repair_uncrowd(kt_repair_work *work);

bool kt_repair_orient(kt_repair_work *work);

// Gives each fan a vertex of its own, and drops unused vertices.
bool kt_repair_split_fans(kt_repair_work *work);

// For each shell with `asked` set, whether it lies within an odd number of the others.
bool kt_repair_find_voids(bool *voids, const kt_mesh *mesh, const uint32_t *shells, const bool *asked,
                          uint32_t shell_count);

#endif
