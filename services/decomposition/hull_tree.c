#include "services/decomposition/hull_tree.h"

#include "services/decomposition/face_sets.h"

enum {
    // A saddle, such as a fillet round a boss, gives up only a ring of facets to each hull.
    DEEPEST_LEVEL = 8
};

static void grow(kt_hull_tree *tree, uint32_t *levels, kt_polyhedron *solid, kt_face_set faces,
                 uint32_t parent) {
    const uint32_t level = parent == KT_NONE ? 1 : tree->items[parent].level + 1;
    const int sign = level % 2 ? 1 : -1;
    for (uint32_t i = 0; i < faces.count; i++) {
        levels[faces.items[i]] = level;
    }
    const kt_hull_step step = kt_take_hull(solid, faces, sign);
    const bool stuck = step.unused.count == faces.count;
    const kt_cut remedies[] = {KT_CUT_INNER_LOOPS, sign > 0 ? KT_CUT_CONCAVE : KT_CUT_CONVEX};
    for (size_t i = 0; stuck && i < KT_COUNT_OF(remedies); i++) {
        const kt_face_sets pieces = kt_split_faces(solid, faces, remedies[i]);
        if (pieces.count > 1) {
            for (uint32_t k = 0; k < pieces.count; k++) {
                grow(tree, levels, solid, pieces.items[k], parent);
            }
            return;
        }
    }
    if (step.volume == 0) {
        return;
    }
    const uint32_t node = (uint32_t)tree->count;
    kt_polyhedron_require_memory(solid, KT_PUSH(tree, (kt_hull_node){parent, level, step.volume, faces.count,
                                                                     faces.count - step.unused.count}));
    // A hull that uses nothing may still be the right one at the next level, as round a shaft's neck.
    const bool cycles = stuck && parent != KT_NONE && tree->items[parent].face_count == faces.count;
    if (level < DEEPEST_LEVEL && !cycles) {
        const kt_face_sets groups = kt_split_faces(solid, step.unused, KT_CUT_NOWHERE);
        for (uint32_t i = 0; i < groups.count; i++) {
            grow(tree, levels, solid, groups.items[i], node);
        }
    }
}

void kt_grow_hull_tree(kt_hull_tree *tree, uint32_t *levels, kt_polyhedron *solid) {
    grow(tree, levels, solid, kt_all_faces(solid), KT_NONE);
}
