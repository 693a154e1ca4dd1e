#include "services/segmentation/sites.h"

#include <string.h>

enum {
    WANTED_SITES = 12000, // resolves faces down to a fortieth of the part; finer seeds find the rest
    NORMAL_VOTES = 8,
};

typedef struct {
    uint32_t *site_of; // per vertex
    uint32_t *members; // vertices, site by site
    kt_index_list starts;
} clusters;

// Each site spreads from the first vertex that is still free. A scrap joins the site next to it.
static bool cluster(clusters *found, const kt_graph *graph, uint32_t size) {
    memset(found->site_of, 0xff, graph->count * sizeof *found->site_of);
    uint32_t count = 0;
    for (uint32_t v = 0; v < graph->count; v++) {
        if (found->site_of[v] != KT_NONE) {
            continue;
        }
        const uint32_t site = (uint32_t)found->starts.count;
        const uint32_t first = count;
        uint32_t adjacent = KT_NONE;
        found->site_of[v] = site;
        found->members[count++] = v;
        for (uint32_t head = first; head < count && count - first < size; head++) {
            const kt_indices ring = kt_graph_ring(graph, found->members[head]);
            for (uint32_t i = 0; i < ring.count && count - first < size; i++) {
                uint32_t *owner = &found->site_of[ring.items[i]];
                if (*owner == KT_NONE) {
                    *owner = site;
                    found->members[count++] = ring.items[i];
                } else if (*owner != site) {
                    adjacent = *owner;
                }
            }
        }
        if (3 * (count - first) <= size && adjacent != KT_NONE) {
            while (count > first) {
                found->site_of[found->members[--count]] = adjacent;
            }
        } else if (!KT_PUSH(&found->starts, first)) {
            return false;
        }
    }
    return KT_PUSH(&found->starts, count);
}

static bool link_sites(kt_graph *linked, const clusters *found, const kt_graph *graph, kt_arena *arena) {
    kt_index_list links = {0};
    uint32_t *seen_by = KT_NEW(uint32_t, linked->count);
    bool enough = seen_by != NULL;
    for (uint32_t site = 0; site < linked->count && enough; site++) {
        seen_by[site] = site + 1;
        for (uint32_t m = found->starts.items[site]; m < found->starts.items[site + 1]; m++) {
            const kt_indices ring = kt_graph_ring(graph, found->members[m]);
            for (uint32_t i = 0; i < ring.count; i++) {
                const uint32_t other = found->site_of[ring.items[i]];
                if (seen_by[other] != site + 1) {
                    seen_by[other] = site + 1;
                    enough = enough && KT_PUSH(&links, other);
                }
            }
        }
        linked->starts[site + 1] = (uint32_t)links.count;
    }
    linked->neighbours = enough ? KT_TAKE(arena, uint32_t, links.count) : NULL;
    if (linked->neighbours && links.count) {
        memcpy(linked->neighbours, links.items, links.count * sizeof *links.items);
    }
    free(seen_by);
    KT_LIST_FREE(&links);
    return linked->neighbours != NULL;
}

static bool place_sites(kt_sites *sites, const clusters *found, const kt_graph *graph, kt_arena *arena) {
    const uint32_t count = (uint32_t)found->starts.count - 1;
    kt_vec3 *points = KT_TAKE(arena, kt_vec3, count);
    sites->graph = (kt_graph){points, count, KT_TAKE(arena, uint32_t, (size_t)count + 1), NULL};
    sites->normals = KT_TAKE(arena, kt_vec3, count);
    sites->vertices = KT_TAKE(arena, uint32_t, count);
    if (arena->failed) {
        return false;
    }
#pragma omp parallel for schedule(static)
    for (uint32_t site = 0; site < count; site++) {
        const uint32_t *members = found->members + found->starts.items[site];
        const uint32_t size = found->starts.items[site + 1] - found->starts.items[site];
        kt_vec3 sum = {0};
        kt_vec3 normal = {0};
        for (uint32_t m = 0; m < size; m++) {
            sum = kt_add(sum, graph->points[members[m]]);
        }
        for (uint32_t m = 0; m < size; m += 1 + size / NORMAL_VOTES) {
            normal = kt_add(normal, kt_graph_normal(graph, members[m], NULL));
        }
        points[site] = kt_scale(sum, 1.0 / size);
        sites->normals[site] = kt_unit(normal);
        sites->vertices[site] = members[0];
    }
    return true;
}

bool kt_sites_make(kt_sites *sites, const kt_graph *vertices, kt_arena *arena) {
    *sites = (kt_sites){.size = 1 + vertices->count / WANTED_SITES};
    clusters found = {KT_NEW(uint32_t, vertices->count), KT_NEW(uint32_t, vertices->count), {0}};
    const bool made = found.site_of && found.members && cluster(&found, vertices, sites->size) &&
                      place_sites(sites, &found, vertices, arena) &&
                      link_sites(&sites->graph, &found, vertices, arena);
    free(found.site_of);
    free(found.members);
    KT_LIST_FREE(&found.starts);
    return made;
}
