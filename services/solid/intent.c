#include "services/solid/intent.h"

#include "services/solid/intent_proposals.h"

// Tangency comes first because the solid's edges depend on it, and again once the other relations have
// steadied the small faces.
static bool find_relations(kt_refit *refit, const kt_regions *regions, const kt_manifold *manifold,
                           double snap) {
    if (!kt_intent_faces_gather(&refit->faces, regions, &manifold->mesh) || !kt_refit_settle(refit)) {
        return false;
    }
    kt_propose_tangents(refit, regions, manifold);
    if (!kt_refit_settle(refit)) {
        return false;
    }
    kt_propose_directions(refit);
    if (!kt_refit_settle(refit)) {
        return false;
    }
    kt_propose_tangents(refit, regions, manifold);
    kt_propose_places_and_sizes(refit);
    if (!kt_refit_settle(refit)) {
        return false;
    }
    if (snap > 0) {
        kt_propose_round_sizes(refit, snap);
    }
    return kt_refit_settle(refit);
}

static kt_relation relation_of(const kt_constraint *constraint) {
    const uint32_t *pair = constraint->faces.blocks;
    double value = fabs(constraint->condition.value);
    if (constraint->kind == KT_RELATION_DIAMETER) {
        value *= 2;
    } else if (constraint->kind == KT_RELATION_ANGLE) {
        value = round(2 * value / KT_DEGREE);
    }
    return (kt_relation){constraint->kind, {pair[pair[1] < pair[0]], pair[pair[1] >= pair[0]]}, value};
}

static int compare_relations(const void *a, const void *b) {
    const kt_relation *x = a;
    const kt_relation *y = b;
    if (x->kind != y->kind) {
        return x->kind < y->kind ? -1 : 1;
    }
    const int side = x->regions[0] == y->regions[0];
    return (x->regions[side] > y->regions[side]) - (x->regions[side] < y->regions[side]);
}

static bool publish(kt_intent *intent, kt_regions *regions, const kt_refit *refit, const kt_mesh *mesh) {
    bool *related = KT_NEW(bool, regions->count);
    if (!related || !KT_RESERVE(&intent->relations, refit->constraints.count + 1)) {
        free(related);
        return false;
    }
    for (size_t i = 0; i < refit->constraints.count; i++) {
        const kt_relation relation = relation_of(&refit->constraints.items[i]);
        intent->relations.items[intent->relations.count++] = relation;
        related[relation.regions[0]] = related[relation.regions[1]] = true;
    }
    qsort(intent->relations.items, intent->relations.count, sizeof(kt_relation), compare_relations);
    for (uint32_t i = 0; i < regions->count; i++) {
        if (related[i]) {
            kt_intent_faces_publish(&regions->items[i], &refit->faces, i, mesh);
        }
    }
    free(related);
    return true;
}

bool kt_intent_apply(kt_intent *intent, kt_regions *regions, const kt_manifold *manifold,
                     const kt_intent_options *options, kt_error *error) {
    *intent = (kt_intent){0};
    if (options->exact_fit || regions->count == 0) {
        return true;
    }
    kt_refit refit = {0};
    const bool done = find_relations(&refit, regions, manifold, options->snap) &&
                      publish(intent, regions, &refit, &manifold->mesh);
    kt_refit_free(&refit);
    return done || KT_FAIL_MEMORY(error);
}

void kt_intent_free(kt_intent *intent) {
    KT_LIST_FREE(&intent->relations);
}
