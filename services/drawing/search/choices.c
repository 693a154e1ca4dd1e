#include "services/drawing/search/choices.h"

#include <string.h>

#include "common/core/disjoint_sets.h"
#include "common/core/random.h"
#include "common/core/sort.h"
#include "services/drawing/search/formula.h"

// In faces. A wedge has one face fewer than the box that two rectangles more likely mean.
#define UNSEEN_COST 3.0
#define CAVITY_COST 6.0
#define EDGE_COST 1e-3 // for each extent of length: it only breaks ties

typedef struct {
    uint32_t groups[2], surface;
} contact;

typedef struct {
    const kt_space *space;
    kt_formula formula;
    kt_sat *sat;
    KT_LIST(contact) neighbours;
    int first_absent; // of a variable for each candidate: it is no face
    bool no_cavities;
    kt_arena arena;
    bool *filled, *trial;
    double *volumes;
    uint32_t *bodies;
    uint32_t cavity_count;
    kt_literals assumed, clause, blunt;
} chooser;

static void find_neighbours(chooser *job) {
    const kt_space *space = job->space;
    kt_key_map known = {0};
    for (const kt_cell_edge *edge = space->edges.list.items;
         edge < space->edges.list.items + space->edges.list.count; edge++) {
        for (uint32_t i = 0; i < edge->spoke_count && !job->sat->failed; i++) {
            const kt_spoke *spoke = &space->edges.spokes.items[edge->first_spoke + i];
            const contact pair = {{space->owners[spoke->before], space->owners[spoke->after]},
                                  spoke->surface};
            uint32_t *seen =
                kt_key_map_at(&known, kt_scramble(kt_keyed(pair.groups[0], pair.groups[1])) + pair.surface);
            job->sat->failed = !seen || (!(*seen)++ && !KT_PUSH(&job->neighbours, pair));
        }
    }
    kt_key_map_free(&known);
}

static bool open_chooser(chooser *job, const kt_space *space, kt_deadline *deadline) {
    *job = (chooser){.space = space, .sat = &job->formula.sat};
    kt_formula_write(&job->formula, space, deadline);
    job->filled = KT_TAKE(&job->arena, bool, space->group_count);
    job->trial = KT_TAKE(&job->arena, bool, space->group_count);
    job->volumes = KT_TAKE(&job->arena, double, space->group_count);
    job->bodies = KT_TAKE(&job->arena, uint32_t, space->group_count);
    job->sat->failed = job->sat->failed || job->arena.failed;
    for (int v = 0; v < space->cells.views->count; v++) {
        job->no_cavities = job->no_cavities || space->cells.views->views[v].hidden_omitted;
    }
    find_neighbours(job);
    return !job->sat->failed;
}

static bool close_chooser(chooser *job) {
    const bool ok = !job->sat->failed;
    kt_formula_free(&job->formula);
    kt_arena_free(&job->arena);
    KT_LIST_FREE(&job->neighbours);
    KT_LIST_FREE(&job->assumed);
    KT_LIST_FREE(&job->clause);
    KT_LIST_FREE(&job->blunt);
    return ok;
}

// Rules out `body` standing apart from `other`, whether both are filled or both are empty.
static void forbid_apart(chooser *job, uint32_t body, uint32_t other) {
    const int sign = job->trial[body] ? 1 : -1;
    job->clause.count = 0;
    kt_sat_note(job->sat, &job->clause, -sign * kt_filled(body));
    kt_sat_note(job->sat, &job->clause, -sign * kt_filled(other));
    for (size_t i = 0; i < job->neighbours.count; i++) {
        const uint32_t a = job->neighbours.items[i].groups[0];
        const uint32_t b = job->neighbours.items[i].groups[1];
        const bool a_within = kt_sets_find(job->bodies, a) == body;
        if (a_within != (kt_sets_find(job->bodies, b) == body)) {
            kt_sat_note(job->sat, &job->clause, sign * kt_filled(a_within ? b : a));
        }
    }
    kt_sat_clause(job->sat, job->clause.items, job->clause.count);
}

// If the trial is in pieces, adds clauses against that.
static bool is_one_body(chooser *job, uint32_t *cavity_count) {
    kt_sets_reset(job->bodies, job->space->group_count);
    for (size_t i = 0; i < job->neighbours.count; i++) {
        const uint32_t a = job->neighbours.items[i].groups[0];
        const uint32_t b = job->neighbours.items[i].groups[1];
        if (job->trial[a] == job->trial[b]) {
            kt_sets_join(job->bodies, a, b);
        }
    }
    uint32_t main_body = 0;
    bool whole = true;
    *cavity_count = 0;
    for (uint32_t group = 1; group < job->space->group_count; group++) {
        if (job->bodies[group] != group) {
            continue;
        }
        if (job->trial[group] && !main_body) {
            main_body = group;
        } else if (job->trial[group] || job->no_cavities) {
            forbid_apart(job, group, job->trial[group] ? main_body : 0);
            whole = false;
        } else {
            ++*cavity_count;
        }
    }
    return whole;
}

// On success the answer is in `filled`, and `blunt` says which edges it lacks.
static bool solve(chooser *job) {
    kt_literals blunt = {0};
    bool found = false;
    while (!found && kt_sat_solve(job->sat, &job->assumed)) {
        for (uint32_t group = 1; group < job->space->group_count; group++) {
            job->trial[group] = kt_sat_holds(job->sat, kt_filled(group));
        }
        blunt.count = 0;
        for (size_t e = 0; e < job->formula.sharp.count; e++) {
            const int sharp = job->formula.sharp.items[e];
            kt_sat_note(job->sat, &blunt, kt_sat_holds(job->sat, sharp) ? KT_TRUE : -sharp);
        }
        uint32_t cavity_count;
        found = is_one_body(job, &cavity_count);
        job->cavity_count = found ? cavity_count : job->cavity_count;
    }
    if (found) {
        memcpy(job->filled, job->trial, job->space->group_count * sizeof(bool));
        KT_LIST_FREE(&job->blunt);
        job->blunt = blunt;
    } else {
        KT_LIST_FREE(&blunt);
    }
    return found && !job->sat->failed;
}

// Drops edges from the answer for as long as that needs no new one.
static void simplify(chooser *job) {
    const size_t given = job->assumed.count;
    int fewer = 0;
    do {
        if (fewer) {
            KT_CLAUSE(job->sat, -fewer);
        }
        fewer = kt_sat_variable(job->sat);
        job->assumed.count = given;
        job->clause.count = 0;
        kt_sat_note(job->sat, &job->assumed, fewer);
        kt_sat_note(job->sat, &job->clause, -fewer);
        for (size_t e = 0; e < job->blunt.count; e++) {
            const int sharp = job->formula.sharp.items[e];
            if (sharp != KT_FALSE) {
                kt_sat_note(job->sat, job->blunt.items[e] == KT_TRUE ? &job->clause : &job->assumed, -sharp);
            }
        }
        kt_sat_clause(job->sat, job->clause.items, job->clause.count);
    } while (solve(job));
    KT_CLAUSE(job->sat, -fewer);
    job->assumed.count = given;
}

static bool is_speck(const chooser *job, uint32_t group) {
    const kt_views *views = job->space->cells.views;
    return job->volumes[group] <= views->match * views->match * views->extent;
}

static void define_absences(chooser *job) {
    const size_t count = job->space->candidates.list.count;
    job->first_absent = job->sat->variable_count + 1;
    job->sat->variable_count += (int)count;
    for (size_t i = 0; i < job->neighbours.count; i++) {
        const contact *at = &job->neighbours.items[i];
        for (int k = 0; k < 2 && at->surface < count; k++) {
            KT_CLAUSE(job->sat, -(job->first_absent + (int)at->surface), -kt_filled(at->groups[k]),
                      kt_filled(at->groups[!k]));
        }
    }
}

// Whether the candidate is a face of the answer: anywhere, or between groups that are no specks.
static bool is_face(const chooser *job, uint32_t candidate, bool firmly) {
    for (size_t i = 0; i < job->neighbours.count; i++) {
        const uint32_t *groups = job->neighbours.items[i].groups;
        if (job->neighbours.items[i].surface == candidate &&
            job->filled[groups[0]] != job->filled[groups[1]] &&
            !(firmly && (is_speck(job, groups[0]) || is_speck(job, groups[1])))) {
            return true;
        }
    }
    return false;
}

// An ellipse that was exported as an arc gives a cylinder that lies a hair from the true face. This settles
// the specks so as to need few surfaces, since slivers between them would defeat the kernel.
static void shed_surfaces(chooser *job) {
    const size_t given = job->assumed.count;
    const uint32_t count = (uint32_t)job->space->candidates.list.count;
    for (uint32_t group = 1; group < job->space->group_count; group++) {
        if (!is_speck(job, group)) {
            kt_sat_note(job->sat, &job->assumed, job->filled[group] ? kt_filled(group) : -kt_filled(group));
        }
    }
    for (int in_use = 0; in_use < 2; in_use++) {
        for (uint32_t c = 0; c < count && !job->sat->failed; c++) {
            const bool used = is_face(job, c, false);
            if ((in_use || !used) && !is_face(job, c, true)) {
                kt_sat_note(job->sat, &job->assumed, job->first_absent + (int)c);
                job->assumed.count -= used && !solve(job);
            }
        }
    }
    simplify(job);
    job->assumed.count = given;
}

static void record(chooser *job, kt_choices *choices) {
    kt_boundary boundary;
    kt_choice choice = {.filled = KT_NEW(bool, job->space->group_count)};
    job->sat->failed =
        !kt_boundary_of(&boundary, job->space, job->filled) || !choice.filled || job->sat->failed;
    KT_LIST_FREE(&boundary.patches);
    if (job->sat->failed || boundary.face_count == 0) {
        free(choice.filled);
        return;
    }
    memcpy(choice.filled, job->filled, job->space->group_count * sizeof(bool));
    for (uint32_t group = 1; group < job->space->group_count; group++) {
        choice.volume += job->filled[group] ? job->volumes[group] : 0;
    }
    choice.cost = boundary.face_count + UNSEEN_COST * boundary.unseen_count +
                  CAVITY_COST * job->cavity_count +
                  EDGE_COST * boundary.edge_length / job->space->cells.views->extent;
    int at = choices->count++;
    for (; at > 0 && choices->items[at - 1].cost > choice.cost; at--) {
        choices->items[at] = choices->items[at - 1];
    }
    choices->items[at] = choice;
}

// Another answer must differ by more than a speck.
static void forbid_answer(chooser *job) {
    job->clause.count = 0;
    for (uint32_t group = 1; group < job->space->group_count; group++) {
        if (!is_speck(job, group)) {
            kt_sat_note(job->sat, &job->clause, job->filled[group] ? -kt_filled(group) : kt_filled(group));
        }
    }
    kt_sat_clause(job->sat, job->clause.items, job->clause.count);
}

// Where hidden lines may be missing, hidden space may be carved in countless ways. This assumes that none is
// missing, and gives up those assumptions that stand in the way until there is an answer.
static void omit_little(chooser *job) {
    const size_t given = job->assumed.count;
    for (size_t i = 0; i < job->formula.omissions.count; i++) {
        kt_sat_note(job->sat, &job->assumed, -job->formula.omissions.items[i]);
    }
    while (job->assumed.count > given && !solve(job) && !job->sat->failed && !job->sat->deadline->missed) {
        size_t kept = given;
        for (size_t i = given; i < job->assumed.count; i++) {
            if (!kt_sat_blames(job->sat, job->assumed.items[i])) {
                job->assumed.items[kept++] = job->assumed.items[i];
            }
        }
        job->assumed.count = kept < job->assumed.count ? kept : given;
    }
    job->assumed.count = given;
}

bool kt_choose_exact(kt_choices *choices, const kt_space *space, kt_deadline *deadline) {
    *choices = (kt_choices){0};
    chooser job;
    if (open_chooser(&job, space, deadline)) {
        for (size_t i = 0; i < job.formula.demands.count; i++) {
            KT_CLAUSE(job.sat, (int)job.formula.demands.items[i].number);
        }
        kt_sat_note(job.sat, &job.assumed, job.formula.sound);
        bool more = solve(&job);
        if (!more && !job.no_cavities) { // a knife edge is believed only where all its hidden lines are drawn
            job.assumed.count = 0;
            more = solve(&job);
        }
        if (more) {
            kt_cells_add_volumes(job.volumes, space->owners, &space->cells);
            define_absences(&job);
            omit_little(&job);
        }
        for (; more && choices->count < KT_MOST_CHOICES; more = solve(&job)) {
            simplify(&job);
            shed_surfaces(&job);
            record(&job, choices);
            forbid_answer(&job);
        }
        choices->all = !more && !deadline->missed;
    }
    return close_chooser(&job);
}

// Assumes as many of the demands as can hold, by halves.
static bool meet_demands(chooser *job, const kt_ranked *demands, size_t count) {
    const size_t given = job->assumed.count;
    for (size_t i = 0; i < count; i++) {
        kt_sat_note(job->sat, &job->assumed, (int)demands[i].number);
    }
    if (solve(job)) {
        return true;
    }
    job->assumed.count = given;
    if (count <= 1 || job->sat->deadline->missed) {
        return false;
    }
    const bool some = meet_demands(job, demands, count / 2);
    return meet_demands(job, demands + count / 2, count - count / 2) || some;
}

bool kt_choose_nearest(kt_choices *choices, const kt_space *space, kt_deadline *deadline) {
    *choices = (kt_choices){0};
    chooser job;
    if (open_chooser(&job, space, deadline)) {
        kt_sat_note(job.sat, &job.assumed, job.formula.sound);
        if (meet_demands(&job, job.formula.demands.items, job.formula.demands.count)) {
            simplify(&job);
            record(&job, choices);
        }
    }
    return close_chooser(&job);
}

void kt_choices_free(kt_choices *choices) {
    for (int i = 0; i < choices->count; i++) {
        free(choices->items[i].filled);
    }
    *choices = (kt_choices){0};
}
