// The sizes of a manifold's shells, as kt_manifold_shells numbers them, and the body that each void is in.
#ifndef KATACHI_GEOMETRY_SHELLS_H
#define KATACHI_GEOMETRY_SHELLS_H

#include "common/geometry/box.h"
#include "common/geometry/bvh.h"

typedef struct {
    kt_box bounds;
    double area;
    double volume; // negative for a void; without meaning if it is open
    bool open;
    kt_vec3 farthest; // its last vertex along the ray that looks for its owner
} kt_shell;

typedef struct {
    kt_shell *items; // release with free()
    uint32_t count;
    const uint32_t *shell_of; // borrowed; per triangle
} kt_shells;

// False if memory runs out.
bool kt_shells_measure(kt_shells *shells, const kt_manifold *manifold, const uint32_t *shell_of,
                       uint32_t count);

// For a void, the closed shell whose material surrounds it, if there is one. Otherwise `number` itself.
// `index` is of the manifold's triangles.
uint32_t kt_shell_owner(const kt_shells *shells, uint32_t number, const kt_bvh *index);

#endif
