#include "services/solid/vicinity.h"

static bool visit(kt_vicinity *vicinity, uint32_t vertex) {
    if (!vicinity->seen[vertex]) {
        vicinity->seen[vertex] = KT_PUSH(&vicinity->vertices, vertex);
    }
    return vicinity->seen[vertex];
}

static bool add_fan(kt_vicinity *vicinity, uint32_t vertex, bool spreads) {
    const kt_layout *layout = vicinity->layout;
    uint32_t half_edge = layout->leaving[vertex];
    do {
        if (layout->labels[half_edge / 3] != KT_LABEL_NOTHING &&
            (!KT_PUSH(&vicinity->triangles, half_edge / 3) ||
             (spreads && !visit(vicinity, kt_half_edge_head(&layout->mesh, half_edge))))) {
            return false;
        }
        half_edge = kt_layout_turn(layout, half_edge);
    } while (half_edge != layout->leaving[vertex]);
    return true;
}

bool kt_vicinity_find(kt_vicinity *vicinity, const uint32_t *centres, size_t count, uint32_t rings) {
    const kt_layout *layout = vicinity->layout;
    vicinity->vertices.count = vicinity->triangles.count = 0;
    vicinity->seen = vicinity->seen ? vicinity->seen : KT_NEW(bool, layout->mesh.vertex_count);
    bool ok = vicinity->seen != NULL;
    for (size_t i = 0; ok && i < count; i++) {
        ok = visit(vicinity, centres[i]);
    }
    size_t done = 0;
    rings = (uint32_t)lround(rings * kt_layout_grain(layout) / layout->spacing);
    for (uint32_t ring = 1; ring <= rings; ring++) {
        for (const size_t end = vicinity->vertices.count; ok && done < end; done++) {
            ok = add_fan(vicinity, vicinity->vertices.items[done], ring < rings);
        }
    }
    for (size_t i = 0; vicinity->seen && i < vicinity->vertices.count; i++) {
        vicinity->seen[vicinity->vertices.items[i]] = false;
    }
    return ok;
}

bool kt_vicinity_of_chain(kt_vicinity *vicinity, const kt_network *network, const kt_chain *chain,
                          uint32_t rings) {
    kt_indices centres = {0};
    const bool ok = kt_chain_list_vertices(&centres, network, chain) &&
                    kt_vicinity_find(vicinity, centres.items, centres.count, rings);
    free(centres.items);
    return ok;
}

void kt_vicinity_free(kt_vicinity *vicinity) {
    KT_LIST_FREE(&vicinity->vertices);
    KT_LIST_FREE(&vicinity->triangles);
    free(vicinity->seen);
    vicinity->seen = NULL;
}
