#include "services/drawing/search/space.h"

#include "common/core/disjoint_sets.h"
#include "common/core/random.h"
#include "common/core/sort.h"
#include "services/drawing/search/key_map.h"

bool kt_space_divide(kt_space *space, kt_deadline *deadline, kt_error *error) {
    if (!kt_cells_lay_out(&space->cells, &space->candidates, error) ||
        !kt_cell_edges_find(&space->edges, &space->cells, deadline, error)) {
        return false;
    }
    space->owners = KT_NEW(uint32_t, space->cells.list.count);
    if (!space->owners) {
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t cell = 0; cell < space->cells.list.count; cell++) {
        const uint32_t root = kt_sets_find(space->cells.groups.items, cell);
        space->owners[cell] = !space->cells.list.items[cell].met ? 0
                              : root == cell                     ? space->group_count++
                                                                 : space->owners[root];
    }
    return true;
}

void kt_space_free(kt_space *space) {
    free(space->owners);
    kt_cell_edges_free(&space->edges);
    kt_cells_free(&space->cells);
    kt_candidates_free(&space->candidates);
    *space = (kt_space){0};
}

typedef struct {
    kt_boundary *boundary;
    kt_key_map known;
    KT_LIST(uint32_t) sets;
} gathering;

// KT_NONE if memory runs out.
static uint32_t patch_number(gathering *job, kt_patch patch) {
    uint32_t *slot =
        kt_key_map_at(&job->known, kt_scramble(kt_keyed(patch.filled, patch.empty)) + patch.surface);
    const uint32_t next = (uint32_t)job->sets.count;
    if (slot && !*slot && KT_PUSH(&job->boundary->patches, patch) && KT_PUSH(&job->sets, next)) {
        *slot = next + 1;
    }
    return slot ? *slot - 1 : KT_NONE;
}

static bool add_edge(gathering *job, const kt_space *space, const bool *filled, const kt_cell_edge *edge) {
    const kt_spoke *faces[2] = {NULL, NULL};
    uint32_t patches[2] = {0, 0};
    int count = 0;
    for (int i = 0; i < edge->spoke_count; i++) {
        const kt_spoke *spoke = &space->edges.spokes.items[edge->first_spoke + (uint32_t)i];
        const bool leaving = filled[space->owners[spoke->before]];
        if (leaving != filled[space->owners[spoke->after]]) {
            faces[count % 2] = spoke;
            patches[count % 2] =
                patch_number(job, (kt_patch){leaving ? spoke->before : spoke->after,
                                             leaving ? spoke->after : spoke->before, spoke->surface, 0});
            if (patches[count++ % 2] == KT_NONE) {
                return false;
            }
        }
    }
    if (count == 2 && faces[0]->surface == faces[1]->surface) {
        kt_sets_join(job->sets.items, patches[0], patches[1]);
    } else if (count) {
        const kt_vec3 *points = &space->edges.points.items[edge->first_point];
        job->boundary->edge_length += kt_distance(points[0], points[edge->point_count - 1]);
    }
    return true;
}

bool kt_boundary_of(kt_boundary *boundary, const kt_space *space, const bool *filled) {
    *boundary = (kt_boundary){0};
    gathering job = {.boundary = boundary};
    bool ok = true;
    for (size_t e = 0; ok && e < space->edges.list.count; e++) {
        ok = add_edge(&job, space, filled, &space->edges.list.items[e]);
    }
    for (uint32_t i = 0; ok && i < job.sets.count; i++) {
        kt_patch *patch = &boundary->patches.items[i];
        const uint32_t root = kt_sets_find(job.sets.items, i);
        patch->face = root == i ? boundary->face_count++ : boundary->patches.items[root].face;
        boundary->unseen_count += root == i && patch->surface < space->candidates.list.count &&
                                  space->candidates.list.items[patch->surface].unseen;
    }
    kt_key_map_free(&job.known);
    KT_LIST_FREE(&job.sets);
    return ok;
}
