#include "services/segmentation/merging.h"

// Two pieces of one face meet at no more than this, even when both are small and fitted askew.
static const double MOST_MERGING_ANGLE = 25 * KT_DEGREE;

enum {
    MERGING_SAMPLES = 256, // from each side, so that a small patch is not outvoted
    // A patch of more vertices than this pays for itself with a bias of a tenth of the noise.
    MOST_DISSOLVED = 8000,
};

typedef struct {
    uint32_t patches[2];
    kt_surface surface;
    double gain;
} merger;

static merger judge_merger(const kt_partition *partition, const kt_contact *contact) {
    kt_sample_buffer buffer;
    buffer.count = 0;
    kt_hints hints = {.count = 2};
    double apart = KT_PATCH_COST;
    for (int side = 0; side < 2; side++) {
        const uint32_t patch = contact->patches[side];
        const kt_samples samples =
            kt_take_samples(&buffer, partition->graph, kt_patch_members(partition, patch), MERGING_SAMPLES,
                            partition->labels);
        hints.items[side] = *kt_patch_surface(partition, patch);
        apart += kt_keep(&hints.items[side], samples, partition->noise).cost;
    }
    const kt_choice together =
        kt_choose((kt_samples){buffer.points, buffer.normals, buffer.count}, partition->noise, &hints);
    return (merger){{contact->patches[0], contact->patches[1]}, together.surface, apart - together.cost};
}

static int best_first(const void *a, const void *b) {
    const merger *x = a;
    const merger *y = b;
    if (x->gain != y->gain) {
        return x->gain < y->gain ? 1 : -1;
    }
    const int side = x->patches[0] == y->patches[0];
    return (x->patches[side] > y->patches[side]) - (x->patches[side] < y->patches[side]);
}

static void merge(kt_partition *partition, const merger *m) {
    kt_patch *kept = &partition->patches.items[m->patches[0]];
    kept->surface = m->surface;
    kept->fitted_count = 0;
    for (int side = 0; side < 2; side++) {
        const kt_indices members = kt_patch_members(partition, m->patches[side]);
        for (uint32_t i = 0; i < members.count; i++) {
            kt_assign(partition, members.items[i], m->patches[0]);
        }
    }
}

static bool is_worth_judging(const kt_partition *partition, const kt_contact *contact) {
    const kt_patch *patches = partition->patches.items;
    return contact->patches[0] < contact->patches[1] && contact->angle < MOST_MERGING_ANGLE &&
           (patches[contact->patches[0]].changed || patches[contact->patches[1]].changed);
}

uint32_t kt_merge_patches(kt_partition *partition) {
    const size_t count = partition->contacts.count;
    merger *mergers = KT_NEW(merger, count);
    bool *taken = KT_NEW(bool, partition->patches.count);
    uint32_t merged = 0;
    if (mergers && taken) {
#pragma omp parallel for schedule(dynamic)
        for (size_t c = 0; c < count; c++) {
            if (is_worth_judging(partition, &partition->contacts.items[c])) {
                mergers[c] = judge_merger(partition, &partition->contacts.items[c]);
            }
        }
        size_t gainful = 0;
        for (size_t c = 0; c < count; c++) {
            if (mergers[c].gain > 0) {
                mergers[gainful++] = mergers[c];
            }
        }
        qsort(mergers, gainful, sizeof *mergers, best_first);
        for (size_t p = 0; p < partition->patches.count; p++) {
            partition->patches.items[p].changed = false;
        }
        for (size_t m = 0; m < gainful; m++) {
            const uint32_t *pair = mergers[m].patches;
            if (!taken[pair[0]] && !taken[pair[1]]) {
                taken[pair[0]] = taken[pair[1]] = true;
                merge(partition, &mergers[m]);
                merged++;
            }
        }
    }
    partition->failed |= !mergers || !taken;
    free(mergers);
    free(taken);
    return merged;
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
    double gain = KT_PATCH_COST + kt_price(kt_patch_surface(partition, patch)->kind, 0);
    // No later vertices make up for a loss this large.
    const double hopeless = -KT_PATCH_COST - 0.25 * members.count;
    for (uint32_t i = 0; i < members.count && gain > hopeless; i++) {
        double cost = 0;
        heir_of(partition, patch, members.items[i], &cost);
        gain += kt_vertex_cost(partition, members.items[i]) - cost;
    }
    return gain;
}

typedef struct {
    uint32_t patch, size;
} doomed;

static int smaller_first(const void *a, const void *b) {
    const doomed *x = a;
    const doomed *y = b;
    return x->size != y->size ? (x->size > y->size ? 1 : -1) : (x->patch > y->patch) - (x->patch < y->patch);
}

// A patch that has been dissolved inherits nothing, and one that has inherited is not judged on its old
// members; so no two neighbours go in one call.
uint32_t kt_dissolve_patches(kt_partition *partition) {
    const uint32_t count = (uint32_t)partition->patches.count;
    doomed *order = KT_NEW(doomed, count);
    bool *spared = KT_NEW(bool, count);
    uint32_t dissolved = 0;
    if (order && spared) {
#pragma omp parallel for schedule(dynamic)
        for (uint32_t p = 0; p < count; p++) {
            order[p] = (doomed){p, partition->patches.items[p].count};
            spared[p] = order[p].size > MOST_DISSOLVED || dissolving_gain(partition, p) <= 0;
        }
        qsort(order, count, sizeof *order, smaller_first);
        for (uint32_t o = 0; o < count; o++) {
            const uint32_t patch = order[o].patch;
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
