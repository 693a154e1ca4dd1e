#include "services/solid/trials.h"

#include <string.h>

enum {
    MOST_PASSES = 6,
    MOST_TRIALS = 10, // in a pass
    ZONE_RINGS = 4,   // a move answers for the faults this near it
    CLEAR_GAIN = 24,  // vertices: a whole edge mended, however many others are faulty beside it
    FEWEST_DRAFTS = 4,
    MOST_WORK = 6000000, // triangles, summed over the drafts: about two seconds
};

typedef struct {
    const kt_move *move;
    kt_indices zone;        // vertices
    uint32_t before, after; // those of them at fault
    uint32_t guesses;       // those of them near a guessed edge, before
    bool tried, in_trial;
    bool reckless; // it trades faults for guessed edges
} candidate;

// What moves and drafts change.
typedef struct {
    uint32_t *labels;
    bool *doubtful, *pinned, *loose;
} assignment;

typedef struct {
    kt_layout *layout;
    kt_trial_rule rule;
    uint32_t drafts_left;
    assignment saved;
    bool *faulty, *guessed, *taken, *cleared; // per vertex
    candidate *candidates;
    size_t count;
} trials;

static void free_move(kt_move *move) {
    KT_LIST_FREE(&move->relabels);
    KT_LIST_FREE(&move->loosened);
}

bool kt_move_add_strip(kt_move *move, kt_vicinity *near, const kt_network *network, const kt_chain *chain,
                       uint32_t label, bool both_sides) {
    const uint32_t *faces = chain->faces;
    const bool larger = network->faces[faces[1]].triangles.count > network->faces[faces[0]].triangles.count;
    bool ok = kt_vicinity_of_chain(near, network, chain, 1);
    for (size_t i = 0; ok && i < near->triangles.count; i++) {
        const uint32_t face = network->groups.group_of[near->triangles.items[i]];
        if (face == faces[larger] || (both_sides && face == faces[!larger])) {
            ok = KT_PUSH(&move->relabels, (kt_relabel){near->triangles.items[i], label});
        }
    }
    return ok;
}

bool kt_moves_add(kt_moves *moves, kt_move *move) {
    const bool empty = move->relabels.count + move->loosened.count == 0;
    if (empty || !KT_PUSH(moves, *move)) {
        free_move(move);
        return empty;
    }
    *move = (kt_move){0};
    return true;
}

static assignment assignment_of(const kt_layout *layout) {
    return (assignment){layout->labels, layout->doubtful, layout->pinned, layout->loose};
}

static void copy_assignment(assignment to, assignment from, const kt_mesh *mesh) {
    memcpy(to.labels, from.labels, mesh->triangle_count * sizeof(uint32_t));
    memcpy(to.doubtful, from.doubtful, mesh->triangle_count * sizeof(bool));
    memcpy(to.pinned, from.pinned, mesh->vertex_count * sizeof(bool));
    memcpy(to.loose, from.loose, mesh->vertex_count * sizeof(bool));
}

static void restore(const trials *state) {
    copy_assignment(assignment_of(state->layout), state->saved, &state->layout->mesh);
}

static void clear_marks(const trials *state, bool *marks) {
    memset(marks, 0, state->layout->mesh.vertex_count * sizeof(bool));
}

static void mark_zone(bool *marks, const candidate *entry) {
    for (size_t i = 0; i < entry->zone.count; i++) {
        marks[entry->zone.items[i]] = true;
    }
}

static uint32_t marked_in_zone(const bool *marks, const candidate *entry) {
    uint32_t count = 0;
    for (size_t i = 0; i < entry->zone.count; i++) {
        count += marks[entry->zone.items[i]];
    }
    return count;
}

// Returns how many vertices are at fault.
static uint32_t mark_faults(const trials *state, const kt_draft *draft) {
    uint32_t count = 0;
    clear_marks(state, state->faulty);
    for (size_t i = 0; i < draft->faults.list.count; i++) {
        count += !state->faulty[draft->faults.list.items[i].vertex];
        state->faulty[draft->faults.list.items[i].vertex] = true;
    }
    clear_marks(state, state->guessed);
    for (size_t i = 0; i < draft->faults.guesses.count; i++) {
        state->guessed[draft->faults.guesses.items[i]] = true;
    }
    return count;
}

static bool find_zone(candidate *entry, kt_vicinity *near) {
    const kt_move *move = entry->move;
    kt_indices centres = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < move->relabels.count; i++) {
        ok = KT_PUSH(&centres, near->layout->mesh.triangles[move->relabels.items[i].triangle].corners[0]);
    }
    for (size_t i = 0; ok && i < move->loosened.count; i++) {
        ok = KT_PUSH(&centres, move->loosened.items[i]);
    }
    ok = ok && kt_vicinity_find(near, centres.items, centres.count, ZONE_RINGS);
    entry->zone = near->vertices;
    near->vertices = (kt_indices){0};
    free(centres.items);
    return ok;
}

// Unless another move has been applied there.
static bool apply(const trials *state, const candidate *entry) {
    if (marked_in_zone(state->taken, entry) > 0) {
        return false;
    }
    mark_zone(state->taken, entry);
    for (size_t i = 0; i < entry->move->relabels.count; i++) {
        const kt_relabel *relabel = &entry->move->relabels.items[i];
        state->layout->labels[relabel->triangle] = relabel->label;
        state->layout->doubtful[relabel->triangle] = true;
    }
    for (size_t i = 0; i < entry->move->loosened.count; i++) {
        state->layout->loose[entry->move->loosened.items[i]] = true;
    }
    return true;
}

static bool passes(const trials *state, const candidate *entry) {
    const bool better = 3 * entry->after <= 2 * entry->before || entry->after + CLEAR_GAIN <= entry->before;
    return entry->tried && !entry->reckless &&
           (entry->after == 0 || (state->rule == KT_KEEP_IF_BETTER && better));
}

static bool try_some(trials *state, bool *any) {
    candidate *const end = state->candidates + state->count;
    *any = false;
    clear_marks(state, state->taken);
    for (candidate *entry = state->candidates; entry < end; entry++) {
        entry->in_trial = !entry->tried && (entry->before > 0 || state->rule == KT_KEEP_IF_SOUND) &&
                          marked_in_zone(state->cleared, entry) == 0 && apply(state, entry);
        *any |= entry->in_trial;
    }
    if (!*any) {
        return true;
    }
    kt_draft draft;
    const bool ok = kt_draft_make(&draft, state->layout);
    state->drafts_left--;
    mark_faults(state, &draft);
    kt_draft_free(&draft);
    restore(state);
    for (candidate *entry = state->candidates; entry < end; entry++) {
        if (entry->in_trial) {
            entry->tried = true;
            entry->after = marked_in_zone(state->faulty, entry);
            entry->reckless = marked_in_zone(state->guessed, entry) > entry->guesses;
            if (entry->after == 0 && !entry->reckless) {
                mark_zone(state->cleared, entry);
            }
        }
    }
    return ok;
}

// Those that clear their zone, then those that gain most, then as they were proposed.
static int best_first(const void *a, const void *b) {
    const candidate *x = a;
    const candidate *y = b;
    if ((x->after == 0) != (y->after == 0)) {
        return x->after == 0 ? -1 : 1;
    }
    const int64_t lead = ((int64_t)x->before - x->after) - ((int64_t)y->before - y->after);
    return lead != 0 ? (lead < 0) - (lead > 0) : (x->move > y->move) - (x->move < y->move);
}

static bool keep_best(const trials *state) {
    bool any = false;
    qsort(state->candidates, state->count, sizeof(candidate), best_first);
    clear_marks(state, state->taken);
    for (size_t i = 0; i < state->count; i++) {
        any |= passes(state, &state->candidates[i]) && apply(state, &state->candidates[i]);
    }
    return any;
}

static bool choose_among(trials *state, const kt_moves *moves, bool *changed) {
    state->count = moves->count;
    state->candidates = KT_NEW(candidate, moves->count);
    if (!state->candidates) {
        return false;
    }
    kt_vicinity near = {.layout = state->layout};
    bool ok = true;
    for (size_t i = 0; ok && i < moves->count; i++) {
        candidate *entry = &state->candidates[i];
        entry->move = &moves->items[i];
        ok = find_zone(entry, &near);
        entry->before = marked_in_zone(state->faulty, entry);
        entry->guesses = marked_in_zone(state->guessed, entry);
    }
    clear_marks(state, state->cleared);
    bool any = true;
    for (int trial = 0; ok && any && trial < MOST_TRIALS && state->drafts_left > 0; trial++) {
        ok = try_some(state, &any);
    }
    *changed = ok && keep_best(state);
    for (size_t i = 0; i < moves->count; i++) {
        free(state->candidates[i].zone.items);
    }
    free(state->candidates);
    kt_vicinity_free(&near);
    return ok;
}

static bool run_pass(trials *state, kt_draft *draft, kt_trial_kind kind, bool *changed) {
    const uint32_t before = mark_faults(state, draft);
    kt_moves moves = {0};
    copy_assignment(state->saved, assignment_of(state->layout), &state->layout->mesh);
    bool ok = kind.propose(&moves, state->layout, draft);
    restore(state);
    ok = ok && choose_among(state, &moves, changed) && (!*changed || kt_draft_remake(draft, state->layout));
    // A move may have done harm outside its zone.
    if (ok && *changed && mark_faults(state, draft) > before) {
        *changed = false;
        restore(state);
        ok = kt_draft_remake(draft, state->layout);
    }
    for (size_t i = 0; i < moves.count; i++) {
        free_move(&moves.items[i]);
    }
    free(moves.items);
    return ok;
}

bool kt_trials_run(kt_draft *draft, kt_layout *layout, kt_trial_kind kind) {
    const uint32_t vertices = layout->mesh.vertex_count;
    const uint32_t triangles = layout->mesh.triangle_count;
    kt_arena arena = {0};
    trials state = {.layout = layout,
                    .rule = kind.rule,
                    .drafts_left = FEWEST_DRAFTS + MOST_WORK / triangles,
                    .saved = {KT_TAKE(&arena, uint32_t, triangles), KT_TAKE(&arena, bool, triangles),
                              KT_TAKE(&arena, bool, vertices), KT_TAKE(&arena, bool, vertices)},
                    .faulty = KT_TAKE(&arena, bool, vertices),
                    .guessed = KT_TAKE(&arena, bool, vertices),
                    .taken = KT_TAKE(&arena, bool, vertices),
                    .cleared = KT_TAKE(&arena, bool, vertices)};
    bool ok = !arena.failed;
    bool changed = true;
    for (int pass = 0; ok && changed && pass < MOST_PASSES && state.drafts_left > 0; pass++) {
        changed = false;
        ok = run_pass(&state, draft, kind, &changed);
    }
    kt_arena_free(&arena);
    return ok;
}
