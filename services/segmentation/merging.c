#include "services/segmentation/merging.h"

#include <string.h>

#include "common/core/sort.h"
#include "services/segmentation/gaps.h"

// Two pieces of one face meet at no more than this, even when both are small and fitted askew.
static const double MOST_MERGING_ANGLE = 25 * KT_DEGREE;

enum {
    MERGING_SAMPLES = 256, // from each side, so that a small patch is not outvoted
    // A patch of more vertices than this pays for itself with a bias of a tenth of the noise.
    MOST_DISSOLVED = 8000,
    SCRAP_RATIO = 25,
};

typedef struct {
    uint32_t patches[2]; // the larger first
    uint32_t size;       // of the smaller
    kt_surface surface;
    double gain;
} merger;

static void judge_merger(merger *m, const kt_partition *partition) {
    kt_sample_buffer buffer;
    buffer.count = 0;
    kt_hints hints = {.count = 2};
    double apart = 0;
    for (int side = 0; side < 2; side++) {
        const uint32_t patch = m->patches[side];
        const kt_samples samples =
            kt_take_samples(&buffer, partition->graph, kt_patch_members(partition, patch), MERGING_SAMPLES,
                            partition->labels);
        hints.items[side] = *kt_patch_surface(partition, patch);
        const kt_choice kept = kt_keep(&hints.items[side], samples, partition->scatter);
        apart += isinf(kept.cost) ? kept.misfit + kt_price(kept.surface.kind) : kept.cost;
    }
    apart += KT_PATCH_COST * kt_markup(partition->scatter, buffer.count);
    const kt_choice together = kt_choose_below(
        apart, (kt_samples){buffer.points, buffer.normals, buffer.count}, partition->scatter, &hints);
    m->surface = together.surface;
    m->gain = apart - together.cost;
}

static int largest_first(const void *a, const void *b) {
    const merger *x = a;
    const merger *y = b;
    if (x->size != y->size) {
        return x->size < y->size ? 1 : -1;
    }
    if (x->gain > y->gain || x->gain < y->gain) {
        return x->gain < y->gain ? 1 : -1;
    }
    const int side = x->patches[0] == y->patches[0];
    return (x->patches[side] > y->patches[side]) - (x->patches[side] < y->patches[side]);
}

static bool is_explained_by(const kt_partition *partition, uint32_t patch, uint32_t other) {
    const kt_indices members = kt_patch_members(partition, patch);
    double loss = 0;
    for (uint32_t i = 0; i < members.count; i += 1 + members.count / MERGING_SAMPLES) {
        loss += kt_residual_cost(
                    kt_residual_on(partition, kt_patch_surface(partition, other), members.items[i])) -
                kt_vertex_cost(partition, members.items[i]);
    }
    return loss < KT_PATCH_COST / 2;
}

// `heirs` has, for each patch that has been merged, the one that it now belongs to. Once a patch has merged,
// its other mergers were judged on a surface that it no longer has, and hold only if the new one serves.
static bool merge(kt_partition *partition, const merger *m, uint32_t *heirs) {
    const uint32_t large = m->patches[0];
    const uint32_t small = m->patches[1];
    if (heirs[small] != KT_NONE ||
        (heirs[large] != KT_NONE && !is_explained_by(partition, small, heirs[large]))) {
        return false;
    }
    if (heirs[large] == KT_NONE) {
        heirs[large] = large;
        kt_patch *kept = &partition->patches.items[large];
        kept->changed = true;
        // A scrap changes nothing in a large patch's fit, which more samples decided than the merger's.
        if (m->size * SCRAP_RATIO > kept->count || !is_explained_by(partition, small, large)) {
            kept->surface = m->surface;
            kept->fitted_count = 0;
            kt_give_patch(partition, large, large);
        }
    }
    heirs[small] = heirs[large];

    kt_give_patch(partition, small, heirs[large]);
    return true;
}

typedef KT_LIST(merger) merger_list;

static merger merger_of(const kt_partition *partition, uint32_t a, uint32_t b) {
    const kt_patch *patches = partition->patches.items;
    const uint32_t small = patches[a].count < patches[b].count ? a : b;
    return (merger){.patches = {small == a ? b : a, small}, .size = patches[small].count};
}

static bool propose(merger_list *mergers, const kt_partition *partition, uint32_t a, uint32_t b) {
    const kt_patch *patches = partition->patches.items;
    return !(patches[a].changed || patches[b].changed) || patches[a].frozen || patches[b].frozen ||
           KT_PUSH(mergers, merger_of(partition, a, b));
}

// The pieces of a narrow face need not touch, but they lie between the same two patches.
static uint32_t largest_in_same_seam(const kt_partition *partition, uint32_t p) {
    const kt_patch *patches = partition->patches.items;
    const uint32_t *flanks = patches[p].flanks;
    uint32_t largest = p;
    if (flanks[1] == KT_NONE || !patches[p].scattered) {
        return p;
    }
    for (uint32_t c = partition->first_contacts.items[flanks[0]];
         c < partition->first_contacts.items[flanks[0] + 1]; c++) {
        const uint32_t other = partition->contacts.items[c].patches[1];
        if (patches[other].flanks[0] == flanks[0] && patches[other].flanks[1] == flanks[1] &&
            patches[other].scattered && patches[other].count > patches[largest].count) {
            largest = other;
        }
    }
    return largest;
}

static bool propose_mergers(merger_list *mergers, kt_partition *partition) {
    bool enough = true;
    for (size_t c = 0; c < partition->contacts.count && enough; c++) {
        const kt_contact *contact = &partition->contacts.items[c];
        if (contact->patches[0] < contact->patches[1] && contact->angle < MOST_MERGING_ANGLE) {
            enough = propose(mergers, partition, contact->patches[0], contact->patches[1]);
        }
    }
    for (uint32_t p = 0; p < partition->patches.count && enough; p++) {
        const uint32_t largest = largest_in_same_seam(partition, p);
        enough = largest == p || propose(mergers, partition, largest, p);
    }
    for (size_t p = 0; p < partition->patches.count; p++) {
        partition->patches.items[p].changed = false;
    }
    return enough;
}

// Frees the list.
static uint32_t carry_out(merger_list *mergers, kt_partition *partition, bool bridging) {
    uint32_t *heirs = KT_NEW(uint32_t, partition->patches.count);
    uint32_t merged = 0;
    partition->failed |= !heirs;
    if (heirs && mergers->count) {
#pragma omp parallel for schedule(dynamic)
        for (size_t m = 0; m < mergers->count; m++) {
            judge_merger(&mergers->items[m], partition);
        }
        qsort(mergers->items, mergers->count, sizeof *mergers->items, largest_first);
        memset(heirs, 0xff, partition->patches.count * sizeof *heirs);
        for (size_t m = 0; m < mergers->count; m++) {
            const merger *next = &mergers->items[m];
            if (next->gain > 0 && merge(partition, next, heirs)) {
                partition->patches.items[heirs[next->patches[1]]].bridged |= bridging;
                merged++;
            }
        }
    }
    KT_LIST_FREE(mergers);
    free(heirs);
    return merged;
}

uint32_t kt_merge_patches(kt_partition *partition) {
    merger_list mergers = {0};
    partition->failed |= !propose_mergers(&mergers, partition);
    return carry_out(&mergers, partition, false);
}

uint32_t kt_merge_across_gaps(kt_partition *partition, const kt_manifold *manifold) {
    kt_patch_pairs pairs = {0};
    merger_list mergers = {0};
    bool enough = kt_pair_across_gaps(&pairs, partition, manifold);
    for (size_t i = 0; i < pairs.count && enough; i++) {
        enough =
            KT_PUSH(&mergers, merger_of(partition, pairs.items[i].patches[0], pairs.items[i].patches[1]));
    }
    KT_LIST_FREE(&pairs);
    partition->failed |= !enough;
    return carry_out(&mergers, partition, true);
}

// The neighbouring patch that explains the vertex best, or KT_NONE.
static uint32_t heir_of(const kt_partition *partition, uint32_t patch, uint32_t vertex, double *cost) {
    uint32_t heir = KT_NONE;
    *cost = KT_FREE_COST;
    for (uint32_t c = partition->first_contacts.items[patch]; c < partition->first_contacts.items[patch + 1];
         c++) {
        const uint32_t other = partition->contacts.items[c].patches[1];
        const double squared = pow(kt_residual_on(partition, kt_patch_surface(partition, other), vertex), 2);
        if (squared < *cost) {
            *cost = squared;
            heir = other;
        }
    }
    return heir;
}

static double dissolving_gain(const kt_partition *partition, uint32_t patch) {
    const kt_indices members = kt_patch_members(partition, patch);
    double gain = kt_patch_price(partition, kt_patch_surface(partition, patch)->kind, members.count);
    // No later vertices make up for a loss this large.
    const double hopeless = -KT_PATCH_COST - 0.25 * members.count;
    for (uint32_t i = 0; i < members.count && gain > hopeless; i++) {
        double cost = 0;
        heir_of(partition, patch, members.items[i], &cost);
        gain += kt_vertex_cost(partition, members.items[i]) - cost;
    }
    return gain;
}

// A patch that has been dissolved inherits nothing, and one that has inherited is not judged on its old
// members; so no two neighbours go in one call.
uint32_t kt_dissolve_patches(kt_partition *partition) {
    const uint32_t count = (uint32_t)partition->patches.count;
    kt_ranked *order = KT_NEW(kt_ranked, count);
    bool *spared = KT_NEW(bool, count);
    uint32_t dissolved = 0;
    if (order && spared) {
#pragma omp parallel for schedule(dynamic)
        for (uint32_t p = 0; p < count; p++) {
            order[p] = (kt_ranked){partition->patches.items[p].count, p};
            spared[p] = order[p].value > MOST_DISSOLVED || partition->patches.items[p].frozen ||
                        dissolving_gain(partition, p) <= 0;
        }
        kt_sort_rising(order, count);
        for (uint32_t o = 0; o < count; o++) {
            const uint32_t patch = order[o].number;
            if (spared[patch]) {
                continue;
            }
            const kt_indices members = kt_patch_members(partition, patch);
            for (uint32_t i = 0; i < members.count; i++) {
                double cost = 0;
                const uint32_t heir = heir_of(partition, patch, members.items[i], &cost);
                kt_assign(partition, members.items[i], heir);
            }
            for (uint32_t c = partition->first_contacts.items[patch];
                 c < partition->first_contacts.items[patch + 1]; c++) {
                spared[partition->contacts.items[c].patches[1]] = true;
            }
            dissolved++;
        }
    }
    partition->failed |= !order || !spared;
    free(order);
    free(spared);
    return dissolved;
}
