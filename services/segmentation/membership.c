#include "services/segmentation/membership.h"

#include <string.h>

#include "common/core/sort.h"

static const uint32_t SHARED = KT_NONE - 1;

typedef KT_LIST(uint64_t) rim_list; // vertices, keyed by region

static bool find_owners(uint32_t *owners, rim_list *rim, const kt_mesh *mesh, const uint32_t *labels) {
    memset(owners, 0xff, mesh->vertex_count * sizeof *owners);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            const uint32_t vertex = mesh->triangles[t].corners[k];
            const uint32_t owner = owners[vertex];
            owners[vertex] = owner == KT_NONE || owner == labels[t] ? labels[t] : SHARED;
            if (owners[vertex] == SHARED && (!KT_PUSH(rim, kt_keyed(labels[t], vertex)) ||
                                             (owner != SHARED && !KT_PUSH(rim, kt_keyed(owner, vertex))))) {
                return false;
            }
        }
    }
    kt_sort_pairs(rim->items, rim->count);
    size_t kept = 0;
    for (size_t i = 0; i < rim->count; i++) {
        if (kept == 0 || rim->items[i] != rim->items[kept - 1]) {
            rim->items[kept++] = rim->items[i];
        }
    }
    rim->count = kept;
    return true;
}

static bool sort_by_region(kt_membership *membership, const uint32_t *owners, const rim_list *rim,
                           uint32_t vertex_count, uint32_t region_count, kt_arena *arena) {
    *membership = (kt_membership){KT_TAKE(arena, uint32_t, vertex_count + rim->count),
                                  KT_TAKE(arena, uint32_t, (size_t)region_count + 1),
                                  KT_TAKE(arena, uint32_t, region_count)};
    uint32_t *ends = KT_TAKE(arena, uint32_t, region_count);
    if (arena->failed) {
        return false;
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        if (owners[v] < SHARED) {
            membership->inner_counts[owners[v]]++;
        }
    }
    for (size_t i = 0; i < rim->count; i++) {
        membership->starts[kt_keyed_key(rim->items[i]) + 1]++;
    }
    for (uint32_t r = 0; r < region_count; r++) {
        ends[r] = membership->starts[r];
        membership->starts[r + 1] += membership->starts[r] + membership->inner_counts[r];
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        if (owners[v] < SHARED) {
            membership->vertices[ends[owners[v]]++] = v;
        }
    }
    for (size_t i = 0; i < rim->count; i++) {
        membership->vertices[ends[kt_keyed_key(rim->items[i])]++] = kt_keyed_number(rim->items[i]);
    }
    return true;
}

bool kt_membership_list(kt_membership *membership, const kt_mesh *mesh, const kt_regions *regions,
                        kt_arena *arena) {
    uint32_t *owners = KT_NEW(uint32_t, mesh->vertex_count);
    rim_list rim = {0};
    const bool listed = owners && find_owners(owners, &rim, mesh, regions->labels) &&
                        sort_by_region(membership, owners, &rim, mesh->vertex_count, regions->count, arena);
    free(owners);
    KT_LIST_FREE(&rim);
    return listed;
}
