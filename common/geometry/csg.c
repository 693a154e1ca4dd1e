#include "common/geometry/csg.h"

const char *kt_csg_kind_name(const kt_csg_node *node) {
    static const char *const names[] = {"box",   "prism", "pyramid",    "cone",        "sphere",
                                        "torus", "union", "difference", "intersection"};
    return node->kind == KT_CSG_CONE && node->radius == node->top_radius ? "cylinder" : names[node->kind];
}

uint32_t kt_csg_add(kt_csg *tree, kt_csg_node primitive) {
    primitive.first_child = primitive.next_sibling = KT_NONE;
    tree->failed = tree->failed || !KT_PUSH(&tree->nodes, primitive);
    return tree->failed ? KT_NONE : (uint32_t)tree->nodes.count - 1;
}

uint32_t kt_csg_add_polygonal(kt_csg *tree, kt_csg_node primitive, const kt_vec2 *corners, uint32_t count) {
    double area = 0;
    for (uint32_t i = 0; i < count; i++) {
        area += kt_cross2(corners[i], corners[(i + 1) % count]);
    }
    primitive.first_corner = (uint32_t)tree->corners.count;
    primitive.corner_count = count;
    for (uint32_t i = 0; i < count; i++) {
        tree->failed = tree->failed || !KT_PUSH(&tree->corners, corners[area < 0 ? count - 1 - i : i]);
    }
    return kt_csg_add(tree, primitive);
}

uint32_t kt_csg_combine(kt_csg *tree, kt_csg_kind boolean, uint32_t first, uint32_t second) {
    if (first == KT_NONE || second == KT_NONE) {
        return first == KT_NONE ? second : first;
    }
    uint32_t parent = first;
    if (tree->nodes.items[first].kind != boolean || tree->nodes.items[first].name) {
        parent = kt_csg_add(tree, (kt_csg_node){.kind = boolean});
        if (parent == KT_NONE) {
            return KT_NONE;
        }
        tree->nodes.items[parent].first_child = first;
    }
    uint32_t *link = &tree->nodes.items[parent].first_child;
    while (*link != KT_NONE) {
        link = &tree->nodes.items[*link].next_sibling;
    }
    *link = second;
    return parent;
}

kt_transform kt_frame(kt_vec3 origin, kt_vec3 x, kt_vec3 z) {
    const kt_vec3 y = kt_cross(z, x);
    return (kt_transform){{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}, origin};
}

void kt_csg_free(kt_csg *tree) {
    KT_LIST_FREE(&tree->nodes);
    KT_LIST_FREE(&tree->corners);
    *tree = (kt_csg){0};
}
