#include "services/segmentation/partition.h"

#include <string.h>

#include "common/core/disjoint_sets.h"

// A patch whose size has moved by more than this share has changed enough to be judged again.
static const double NOTABLE_CHANGE = 0.04;

// In a face of fewer rows, hardly a triangle lies clear of its neighbours.
static const double NARROW_ROWS = 2.2;

enum {
    CHOICE_SAMPLES = 512
};

void kt_partition_start(kt_partition *partition, const kt_graph *graph, kt_scatter scatter, double edge) {
    *partition = (kt_partition){.graph = graph,
                                .scatter = scatter,
                                .edge = edge,
                                .labels = KT_NEW(uint32_t, graph->count),
                                .residuals = KT_NEW(float, graph->count),
                                .members = KT_NEW(uint32_t, graph->count)};
    partition->failed = !partition->labels || !partition->residuals || !partition->members;
    if (partition->labels) {
        memset(partition->labels, 0xff, graph->count * sizeof *partition->labels);
    }
}

void kt_partition_free(kt_partition *partition) {
    free(partition->labels);
    free(partition->residuals);
    free(partition->members);
    KT_LIST_FREE(&partition->patches);
    KT_LIST_FREE(&partition->border);
    KT_LIST_FREE(&partition->contacts);
    KT_LIST_FREE(&partition->first_contacts);
    *partition = (kt_partition){0};
}

// A face one edge wide has gaps in its row of vertices, so two with a neighbour in common are connected.
static void join_across(kt_partition *partition, uint32_t vertex) {
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    const uint32_t *labels = partition->labels;
    for (uint32_t i = 2; i < ring.count; i++) {
        const uint32_t label = labels[ring.items[i]];
        if (label == labels[vertex] || label == labels[ring.items[i - 1]]) {
            continue;
        }
        for (uint32_t k = 0; k + 1 < i; k++) {
            if (labels[ring.items[k]] == label) {
                kt_sets_join(partition->members, ring.items[k], ring.items[i]);
                break;
            }
        }
    }
}

// Leaves each vertex's set in `members`, and lists the border.
static bool join_neighbours(kt_partition *partition) {
    const kt_graph *graph = partition->graph;
    const uint32_t *labels = partition->labels;
    uint32_t *parents = partition->members;
    partition->border.count = 0;
    for (size_t p = 0; p < partition->patches.count; p++) {
        partition->patches.items[p].first = KT_NONE;
    }
    for (uint32_t v = 0; v < graph->count; v++) {
        const kt_indices ring = kt_graph_ring(graph, v);
        bool bordering = false;
        uint32_t root = parents[v] = v;
        for (uint32_t i = 0; i < ring.count; i++) {
            const uint32_t other = ring.items[i];
            if (labels[other] != labels[v]) {
                bordering = true;
            } else if (other < v && parents[other] != root) {
                kt_sets_join(parents, root, other);
                root = kt_sets_find(parents, v);
            }
        }
        if (labels[v] != KT_NONE &&
            (partition->patches.items[labels[v]].scattered || partition->patches.items[labels[v]].bridged)) {
            kt_patch *patch = &partition->patches.items[labels[v]];
            patch->first = patch->first == KT_NONE ? v : patch->first;
            kt_sets_join(parents, patch->first, v);
        }
        if (bordering && !KT_PUSH(&partition->border, v)) {
            return false;
        }
    }
    for (size_t b = 0; b < partition->border.count; b++) {
        join_across(partition, partition->border.items[b]);
    }
    return true;
}

static bool renumber(kt_partition *partition) {
    const uint32_t count = partition->graph->count;
    uint32_t *labels = partition->labels;
    kt_partition next = {0};
    for (uint32_t v = 0; v < count; v++) {
        if (labels[v] == KT_NONE) {
            continue;
        }
        // A parent comes before its child, so it has its new label already.
        const uint32_t parent = partition->members[v];
        if (parent == v) {
            if (!KT_PUSH(&next.patches, partition->patches.items[labels[v]])) {
                memset(labels, 0xff, count * sizeof *labels);
                KT_LIST_FREE(&next.patches);
                return false;
            }
        }
        labels[v] = parent == v ? (uint32_t)next.patches.count - 1 : labels[parent];
    }
    KT_LIST_FREE(&partition->patches);
    partition->patches = next.patches;
    return true;
}

static void list_members(kt_partition *partition) {
    for (size_t p = 0; p < partition->patches.count; p++) {
        partition->patches.items[p].count = 0;
    }
    for (uint32_t v = 0; v < partition->graph->count; v++) {
        if (partition->labels[v] < partition->patches.count) {
            partition->patches.items[partition->labels[v]].count++;
        }
    }
    uint32_t first = 0;
    for (size_t p = 0; p < partition->patches.count; p++) {
        kt_patch *patch = &partition->patches.items[p];
        patch->first = first;
        first += patch->count;
        patch->count = patch->cut_count = 0;
    }
    for (uint32_t v = 0; v < partition->graph->count; v++) {
        if (partition->labels[v] < partition->patches.count) {
            kt_patch *patch = &partition->patches.items[partition->labels[v]];
            partition->members[patch->first + patch->count++] = v;
        }
    }
}

static int by_patches(const void *a, const void *b) {
    const uint32_t *x = ((const kt_contact *)a)->patches;
    const uint32_t *y = ((const kt_contact *)b)->patches;
    const int side = x[0] == y[0];
    return (x[side] > y[side]) - (x[side] < y[side]);
}

// Each patch's contacts are chained through `earlier`, newest first, from its entry in `first_contacts`.
static bool count_edge(kt_partition *partition, kt_index_list *earlier, uint32_t vertex, uint32_t other) {
    const uint32_t own = partition->labels[vertex];
    uint32_t found = partition->first_contacts.items[own];
    while (found < earlier->count && partition->contacts.items[found].patches[1] != other) {
        found = earlier->items[found];
    }
    if (found == KT_NONE) {
        found = (uint32_t)partition->contacts.count;
        if (!KT_PUSH(earlier, partition->first_contacts.items[own]) ||
            !KT_PUSH(&partition->contacts, (kt_contact){{own, other}, 0, 0})) {
            return false;
        }
        partition->first_contacts.items[own] = found;
    }
    const kt_vec3 point = partition->graph->points[vertex];
    kt_contact *contact = &partition->contacts.items[found];
    contact->edge_count++;
    // The chord, which becomes the angle at the end.
    contact->angle += kt_distance(kt_surface_normal(kt_patch_surface(partition, own), point),
                                  kt_surface_normal(kt_patch_surface(partition, other), point));
    return true;
}

static bool list_contacts(kt_partition *partition) {
    const size_t patch_count = partition->patches.count;
    partition->contacts.count = 0;
    if (!KT_RESERVE(&partition->first_contacts, patch_count + 1)) {
        return false;
    }
    uint32_t *firsts = partition->first_contacts.items;
    memset(firsts, 0xff, (patch_count + 1) * sizeof *firsts);
    kt_index_list earlier = {0};
    bool enough = true;
    for (size_t b = 0; b < partition->border.count && enough; b++) {
        const uint32_t vertex = partition->border.items[b];
        const kt_indices ring = kt_graph_ring(partition->graph, vertex);
        for (uint32_t i = 0; i < ring.count && partition->labels[vertex] != KT_NONE; i++) {
            const uint32_t other = partition->labels[ring.items[i]];
            partition->patches.items[partition->labels[vertex]].cut_count +=
                other != partition->labels[vertex];
            if (other != KT_NONE && other != partition->labels[vertex]) {
                enough = enough && count_edge(partition, &earlier, vertex, other);
            }
        }
    }
    KT_LIST_FREE(&earlier);
    if (partition->contacts.count) {
        qsort(partition->contacts.items, partition->contacts.count, sizeof(kt_contact), by_patches);
    }
    memset(firsts, 0, (patch_count + 1) * sizeof *firsts);
    for (size_t c = 0; c < partition->contacts.count; c++) {
        kt_contact *contact = &partition->contacts.items[c];
        contact->angle = 2 * asin(fmin(contact->angle / contact->edge_count / 2, 1));
        firsts[contact->patches[0] + 1]++;
    }
    for (size_t p = 0; p < patch_count; p++) {
        firsts[p + 1] += firsts[p];
    }
    return enough;
}

static void find_flanks(kt_partition *partition, uint32_t p) {
    kt_patch *patch = &partition->patches.items[p];
    uint32_t lengths[2] = {0};
    patch->flanks[0] = patch->flanks[1] = KT_NONE;
    for (uint32_t c = partition->first_contacts.items[p]; c < partition->first_contacts.items[p + 1]; c++) {
        const kt_contact *contact = &partition->contacts.items[c];
        const int shorter = lengths[1] < lengths[0];
        if (contact->edge_count > lengths[shorter]) {
            lengths[shorter] = contact->edge_count;
            patch->flanks[shorter] = contact->patches[1];
        }
    }
    const uint32_t lower = patch->flanks[patch->flanks[1] < patch->flanks[0]];
    patch->flanks[1] = patch->flanks[patch->flanks[0] == lower];
    patch->flanks[0] = lower;
    patch->scattered = kt_patch_rows(patch) < NARROW_ROWS;
}

void kt_partition_index(kt_partition *partition) {
    if (!partition->failed && join_neighbours(partition) && renumber(partition)) {
        list_members(partition);
        if (list_contacts(partition)) {
            for (uint32_t p = 0; p < partition->patches.count; p++) {
                find_flanks(partition, p);
            }
            return;
        }
    }
    partition->failed = true;
    partition->patches.count = partition->border.count = partition->contacts.count = 0;
}

kt_hints kt_partition_hints(const kt_partition *partition, uint32_t patch) {
    kt_hints hints = {{*kt_patch_surface(partition, patch)}, 1};
    uint32_t lengths[KT_MOST_HINTS] = {UINT32_MAX};
    for (uint32_t c = partition->first_contacts.items[patch]; c < partition->first_contacts.items[patch + 1];
         c++) {
        const kt_contact *contact = &partition->contacts.items[c];
        enum {
            MOST = 4
        };
        uint32_t place = hints.count;
        for (; lengths[place - 1] < contact->edge_count; place--) {
            lengths[place] = lengths[place - 1];
            hints.items[place] = hints.items[place - 1];
        }
        lengths[place] = contact->edge_count;
        hints.items[place] = *kt_patch_surface(partition, contact->patches[1]);
        hints.count += hints.count < MOST;
    }
    return hints;
}

static kt_surface refitted(const kt_partition *partition, uint32_t p, bool choose) {
    kt_surface surface = *kt_patch_surface(partition, p);
    const kt_indices members = kt_patch_members(partition, p);
    kt_sample_buffer buffer;
    if (choose) {
        buffer.count = 0;
        kt_take_samples(&buffer, partition->graph, members, CHOICE_SAMPLES, partition->labels);
        const kt_hints hints = kt_partition_hints(partition, p);
        const kt_choice choice =
            kt_choose(kt_keep_inliers(&buffer, &surface, partition->scatter.deviation, true),
                      partition->scatter, &hints);
        surface = isfinite(choice.cost) ? choice.surface : surface;
    }
    if (members.count > (choose ? CHOICE_SAMPLES : KT_MOST_PARAMETERS)) {
        buffer.count = 0;
        kt_take_samples(&buffer, partition->graph, members, KT_MOST_SAMPLES, NULL);
        kt_fit_refine(&surface, kt_keep_inliers(&buffer, &surface, partition->scatter.deviation, false),
                      KT_FIT_ROUGHLY);
    }
    return surface;
}

static bool has_changed(const kt_patch *patch) {
    return fabs((double)patch->count - patch->fitted_count) > NOTABLE_CHANGE * patch->count;
}

void kt_partition_refit(kt_partition *partition) {
    const uint32_t count = (uint32_t)partition->patches.count;
    kt_surface *surfaces = KT_NEW(kt_surface, count);
    if (!surfaces) {
        partition->failed = true;
        return;
    }
#pragma omp parallel for schedule(dynamic)
    for (uint32_t p = 0; p < count; p++) {
        const kt_patch *patch = &partition->patches.items[p];
        // A large patch's surface is not moved by its rim.
        if (patch->frozen || (patch->count > KT_MOST_SAMPLES * 8 && !has_changed(patch))) {
            surfaces[p] = patch->surface;
            continue;
        }
        surfaces[p] = refitted(partition, p, has_changed(patch));
        const kt_indices members = kt_patch_members(partition, p);
        for (uint32_t i = 0; i < members.count; i++) {
            partition->residuals[members.items[i]] =
                (float)kt_residual_on(partition, &surfaces[p], members.items[i]);
        }
    }
    for (uint32_t p = 0; p < count; p++) {
        kt_patch *patch = &partition->patches.items[p];
        patch->surface = surfaces[p];
        if (has_changed(patch)) {
            patch->changed = true;
            patch->fitted_count = patch->count;
        }
    }
    free(surfaces);
}

void kt_give_patch(kt_partition *partition, uint32_t patch, uint32_t heir) {
    const kt_indices members = kt_patch_members(partition, patch);
    for (uint32_t i = 0; i < members.count; i++) {
        kt_assign(partition, members.items[i], heir);
    }
}
