// The list is found backwards. Its last term may only touch cells that end up as it leaves them; those cells
// then no longer matter to the terms before it, which can be larger and simpler. Each step takes the term
// that accounts for most whole faces.
#include "common/core/random.h"
#include "services/drawing/search/terms.h"

#define LIMIT_COST 0.15 // of a term, for each surface that bounds it
#define HOLLOW_COST 1.0 // instead, for a round one that it lies outside of: that is a solid to subtract
#define SPLIT_COST 0.5  // for each face that it takes in part, which the kernel must then join up
#define FINISH_GAIN 1e3 // for the term that leaves nothing to do

enum {
    SEEDS = 20,
    ROUND_ROBIN = 3 // the fourth order of growth; the first three each favour an axis
};

typedef enum {
    UNTOUCHED,
    TOUCHED, // perhaps in part
    COVERED
} reach;

typedef struct {
    const kt_space *space;
    const kt_cells *cells;
    const bool *filled;
    kt_boundary boundary;
    kt_arena arena;
    kt_random random;
    bool *done;                             // per cell: a later term settles it
    bool *used;                             // per candidate: it bounds the solid
    int8_t **box_sides;                     // per candidate and box: 2 + side, once known
    uint32_t *patch_starts, *cell_patches;  // per cell
    uint32_t *open_patches, *taken_patches; // per face
    size_t left_to_fill;
    KT_LIST(uint32_t) taken; // cells of the term last listed
} covering;

static bool is_filled(const covering *job, uint32_t cell) {
    return job->filled[job->space->owners[cell]];
}

static bool is_open(const covering *job, const kt_patch *patch) {
    return !job->done[patch->filled] && !job->done[patch->empty];
}

// 1, -1, or 0 if the cell may lie on both sides.
static int side_of(covering *job, uint32_t cell, uint32_t candidate) {
    const kt_cells *cells = job->cells;
    const uint32_t box = cells->list.items[cell].box;
    for (uint32_t i = cells->box_starts[box]; i < cells->box_starts[box + 1]; i++) {
        if (cells->box_candidates[i] == candidate) {
            return cells->list.items[cell].sides >> (i - cells->box_starts[box]) & 1 ? 1 : -1;
        }
    }
    if (!job->box_sides[candidate]) {
        job->box_sides[candidate] = KT_TAKE(&job->arena, int8_t, cells->box_count);
    }
    int8_t unkept = 0;
    int8_t *known = job->box_sides[candidate] ? &job->box_sides[candidate][box] : &unkept;
    if (!*known) {
        *known =
            (int8_t)(2 + kt_box_side(kt_block_bounds(cells, kt_block_of_box(cells, box)),
                                     &cells->candidates->list.items[candidate].surface, cells->views->exact));
    }
    return *known - 2;
}

// For a cell within the term's block.
static reach reach_of(covering *job, const kt_term *term, uint32_t cell) {
    reach found = COVERED;
    for (int i = 0; i < term->limit_count; i++) {
        const int side = side_of(job, cell, term->limits[i].candidate);
        if (side == -term->limits[i].side) {
            return UNTOUCHED;
        }
        found = side ? found : TOUCHED;
    }
    return found;
}

typedef struct {
    kt_block block;
    int place[3];
    uint32_t cell; // KT_NONE at the end
} walk;

static walk walk_start(const covering *job, kt_block block) {
    walk at = {.block = block};
    at.cell = kt_block_start(at.place, &block) ? kt_box_at(job->cells, at.place) + 1 : KT_NONE;
    return at;
}

static void walk_step(const covering *job, walk *at) {
    at->cell = job->cells->list.items[at->cell].next;
    if (at->cell == KT_NONE && kt_block_step(at->place, &at->block)) {
        at->cell = kt_box_at(job->cells, at->place) + 1;
    }
}

// A cell of `block` that the term would spoil, or KT_NONE.
static uint32_t find_spoilt(covering *job, const kt_term *term, kt_block block) {
    for (walk at = walk_start(job, block); at.cell != KT_NONE; walk_step(job, &at)) {
        if (!job->done[at.cell] && is_filled(job, at.cell) != term->adds &&
            reach_of(job, term, at.cell) != UNTOUCHED) {
            return at.cell;
        }
    }
    return KT_NONE;
}

static void list_taken(covering *job, const kt_term *term) {
    job->taken.count = 0;
    for (walk at = walk_start(job, term->block); at.cell != KT_NONE; walk_step(job, &at)) {
        if (!job->done[at.cell] && reach_of(job, term, at.cell) == COVERED &&
            !KT_PUSH(&job->taken, at.cell)) {
            job->arena.failed = true;
        }
    }
}

// Bounds the term by a surface that keeps `spoilt` out, and all the term's faces in.
static bool add_limit(covering *job, kt_term *term, uint32_t spoilt) {
    const kt_cells *cells = job->cells;
    const uint32_t box = cells->list.items[spoilt].box;
    list_taken(job, term);
    for (uint32_t i = cells->box_starts[box];
         i < cells->box_starts[box + 1] && term->limit_count < KT_MOST_IN_BOX; i++) {
        const kt_limit limit = {cells->box_candidates[i], -side_of(job, spoilt, cells->box_candidates[i])};
        bool fits = job->used[limit.candidate] &&
                    (limit.side < 0 ||
                     cells->candidates->list.items[limit.candidate].surface.kind == KT_SURFACE_PLANE);
        for (size_t k = 0; fits && k < job->taken.count; k++) {
            const uint32_t cell = job->taken.items[k];
            fits = (k > 0 && job->patch_starts[cell] == job->patch_starts[cell + 1]) ||
                   side_of(job, cell, limit.candidate) == limit.side;
        }
        if (fits) {
            term->limits[term->limit_count++] = limit;
            return true;
        }
    }
    return false;
}

static bool grow_once(covering *job, kt_term *term, int axis, bool upward, bool may_limit) {
    kt_block slab = term->block;
    slab.low[axis] = slab.high[axis] = upward ? slab.high[axis] + 1 : slab.low[axis] - 1;
    if (slab.low[axis] < 0 || slab.low[axis] >= job->cells->counts[axis]) {
        return false;
    }
    const int limit_count = term->limit_count;
    for (uint32_t spoilt; (spoilt = find_spoilt(job, term, slab)) != KT_NONE;) {
        if (!may_limit || !add_limit(job, term, spoilt)) {
            term->limit_count = limit_count;
            return false;
        }
    }
    (upward ? term->block.high : term->block.low)[axis] = slab.low[axis];
    return true;
}

static void grow(covering *job, kt_term *term, int order, bool may_limit) {
    bool stopped[6] = {false};
    for (bool moving = true; moving;) {
        moving = false;
        for (int i = 0; i < 6; i++) {
            do {
                stopped[i] = stopped[i] || !grow_once(job, term, (i / 2 + order) % 3, i % 2, may_limit);
            } while (!stopped[i] && order != ROUND_ROBIN && i < 2);
            moving = moving || !stopped[i];
        }
    }
}

static void drop_needless_limits(covering *job, kt_term *term) {
    for (int i = term->limit_count; i-- > 0;) {
        const kt_limit limit = term->limits[i];
        term->limits[i] = term->limits[--term->limit_count];
        if (find_spoilt(job, term, term->block) != KT_NONE) {
            term->limits[term->limit_count++] = limit;
        }
    }
}

static void include_cell(kt_block *block, const covering *job, uint32_t cell) {
    const kt_block own = kt_block_of_box(job->cells, job->cells->list.items[cell].box);
    for (int axis = 0; axis < 3; axis++) {
        block->low[axis] = own.low[axis] < block->low[axis] ? own.low[axis] : block->low[axis];
        block->high[axis] = own.high[axis] > block->high[axis] ? own.high[axis] : block->high[axis];
    }
}

// What the term is worth. Its block shrinks to the faces that it mostly accounts for.
static double appraise(covering *job, kt_term *term) {
    list_taken(job, term);
    if (!job->taken.count) {
        return 0;
    }
    for (uint32_t face = 0; face < job->boundary.face_count; face++) {
        job->taken_patches[face] = 0;
    }
    for (size_t k = 0; k < job->taken.count; k++) {
        for (uint32_t i = job->patch_starts[job->taken.items[k]];
             i < job->patch_starts[job->taken.items[k] + 1]; i++) {
            const kt_patch *patch = &job->boundary.patches.items[job->cell_patches[i]];
            job->taken_patches[patch->face] += is_open(job, patch);
        }
    }
    const bool finishes = term->adds && job->taken.count == job->left_to_fill;
    double gain =
        finishes ? FINISH_GAIN : (double)job->taken.count / (double)job->cells->list.count / FINISH_GAIN;
    bool has_face = false;
    int split_faces = 0;
    for (uint32_t face = 0; face < job->boundary.face_count; face++) {
        const double share =
            job->taken_patches[face] ? (double)job->taken_patches[face] / job->open_patches[face] : 0;
        gain += share * share * share;
        has_face = has_face || share > 0.5;
        split_faces += share > 0 && share < 1;
    }
    term->block = (kt_block){{INT32_MAX, INT32_MAX, INT32_MAX}, {0, 0, 0}};
    for (size_t k = 0; k < job->taken.count; k++) {
        const uint32_t cell = job->taken.items[k];
        bool needed = finishes || !has_face;
        for (uint32_t i = job->patch_starts[cell]; !needed && i < job->patch_starts[cell + 1]; i++) {
            const kt_patch *patch = &job->boundary.patches.items[job->cell_patches[i]];
            needed =
                is_open(job, patch) && 2 * job->taken_patches[patch->face] > job->open_patches[patch->face];
        }
        if (needed) {
            include_cell(&term->block, job, cell);
        }
    }
    double cost = 1 + SPLIT_COST * split_faces;
    for (int i = 0; i < term->limit_count; i++) {
        const bool hollow =
            term->limits[i].side > 0 &&
            job->cells->candidates->list.items[term->limits[i].candidate].surface.kind != KT_SURFACE_PLANE;
        cost += hollow ? HOLLOW_COST : LIMIT_COST;
    }
    return gain / cost;
}

static kt_term term_of_cell(covering *job, uint32_t cell) {
    const kt_cells *cells = job->cells;
    const uint32_t box = cells->list.items[cell].box;
    kt_term term = {.adds = is_filled(job, cell), .block = kt_block_of_box(cells, box)};
    for (int pass = 0; pass < 2; pass++) { // those that bound the solid come first, and so are dropped last
        for (uint32_t i = cells->box_starts[box]; i < cells->box_starts[box + 1]; i++) {
            const uint32_t candidate = cells->box_candidates[i];
            if (job->used[candidate] != pass) {
                term.limits[term.limit_count++] = (kt_limit){candidate, side_of(job, cell, candidate)};
            }
        }
    }
    drop_needless_limits(job, &term);
    return term;
}

static void try_seed(covering *job, uint32_t cell, kt_term *best, double *best_gain) {
    if (cell == KT_OUTSIDE) {
        return;
    }
    const int order = (int)kt_random_below(&job->random, ROUND_ROBIN + 1);
    kt_term term = term_of_cell(job, cell);
    for (int phase = 0; phase < 2; phase++) {
        const int limit_count = term.limit_count;
        grow(job, &term, order, phase);
        kt_term trial = term;
        const double gain = phase && term.limit_count == limit_count ? 0 : appraise(job, &trial);
        if (gain > *best_gain) {
            *best = trial;
            *best_gain = gain;
        }
    }
}

static kt_term best_term(covering *job) {
    uint32_t *chosen = job->taken_patches; // per face: one of its open patches, at random
    uint32_t seeds[SEEDS];
    uint32_t open_faces = 0;
    for (uint32_t face = 0; face < job->boundary.face_count; face++) {
        job->open_patches[face] = 0;
    }
    for (uint32_t i = 0; i < job->boundary.patches.count; i++) {
        const kt_patch *patch = &job->boundary.patches.items[i];
        if (is_open(job, patch) && kt_random_below(&job->random, ++job->open_patches[patch->face]) == 0) {
            chosen[patch->face] = i;
        }
    }
    for (uint32_t face = 0; face < job->boundary.face_count; face++) {
        if (job->open_patches[face]) {
            const uint32_t slot =
                open_faces < SEEDS ? open_faces : kt_random_below(&job->random, open_faces + 1);
            open_faces++;
            if (slot < SEEDS) {
                seeds[slot] = chosen[face];
            }
        }
    }
    uint32_t unfilled = 1;
    while (job->done[unfilled] || !is_filled(job, unfilled)) {
        unfilled++;
    }
    kt_term best = term_of_cell(job, unfilled);
    double gain = 0;
    try_seed(job, unfilled, &best, &gain);
    for (uint32_t i = 0; i < open_faces && i < SEEDS; i++) {
        try_seed(job, job->boundary.patches.items[seeds[i]].filled, &best, &gain);
        try_seed(job, job->boundary.patches.items[seeds[i]].empty, &best, &gain);
    }
    drop_needless_limits(job, &best);
    return best;
}

static void start_afresh(covering *job) {
    job->left_to_fill = 0;
    for (uint32_t cell = 0; cell < job->cells->list.count; cell++) {
        job->done[cell] = !job->cells->list.items[cell].met;
        job->left_to_fill += is_filled(job, cell);
    }
}

static void apply(covering *job, const kt_term *term) {
    list_taken(job, term);
    for (size_t k = 0; k < job->taken.count; k++) {
        job->done[job->taken.items[k]] = true;
    }
    job->left_to_fill -= term->adds ? job->taken.count : 0;
}

static bool is_in_block(const int place[3], const kt_block *block) {
    for (int axis = 0; axis < 3; axis++) {
        if (place[axis] < block->low[axis] || place[axis] > block->high[axis]) {
            return false;
        }
    }
    return true;
}

static bool is_needed(covering *job, const kt_terms *terms, size_t index) {
    for (walk at = walk_start(job, terms->items[index].block); at.cell != KT_NONE; walk_step(job, &at)) {
        reach found = job->cells->list.items[at.cell].met ? UNTOUCHED : COVERED;
        for (size_t t = 0; t < terms->count && found != COVERED; t++) {
            const kt_term *term = &terms->items[t];
            found =
                t != index && is_in_block(at.place, &term->block) ? reach_of(job, term, at.cell) : UNTOUCHED;
            if (found != UNTOUCHED && term->adds != is_filled(job, at.cell)) {
                return true;
            }
        }
        if (found != COVERED && is_filled(job, at.cell)) {
            return true;
        }
    }
    return false;
}

static void polish(covering *job, kt_terms *terms) {
    for (size_t t = terms->count; t-- > 0;) {
        if (!is_needed(job, terms, t)) {
            terms->count--;
            for (size_t k = t; k < terms->count; k++) {
                terms->items[k] = terms->items[k + 1];
            }
        }
    }
    start_afresh(job);
    for (size_t t = 0; t < terms->count; t++) {
        kt_term grown = terms->items[t];
        grow(job, &grown, ROUND_ROBIN, false);
        terms->items[t].room = grown.block;
        apply(job, &terms->items[t]);
    }
}

static void index_patches(covering *job) {
    const kt_patch *patches = job->boundary.patches.items;
    for (size_t i = 0; i < job->boundary.patches.count; i++) {
        job->patch_starts[patches[i].filled]++;
        job->patch_starts[patches[i].empty]++;
        if (patches[i].surface < job->space->candidates.list.count) {
            job->used[patches[i].surface] = true;
        }
    }
    for (size_t cell = 0; cell < job->cells->list.count; cell++) {
        job->patch_starts[cell + 1] += job->patch_starts[cell];
    }
    for (uint32_t i = 0; i < job->boundary.patches.count; i++) {
        job->cell_patches[--job->patch_starts[patches[i].filled]] = i;
        job->cell_patches[--job->patch_starts[patches[i].empty]] = i;
    }
}

bool kt_terms_cover(kt_terms *terms, const kt_space *space, const bool *filled, unsigned variant) {
    *terms = (kt_terms){0};
    covering job = {.space = space, .cells = &space->cells, .filled = filled, .random = {variant}};
    bool ok = kt_boundary_of(&job.boundary, space, filled);
    job.done = KT_TAKE(&job.arena, bool, space->cells.list.count);
    job.used = KT_TAKE(&job.arena, bool, space->candidates.list.count);
    job.box_sides = KT_TAKE(&job.arena, int8_t *, space->candidates.list.count);
    job.patch_starts = KT_TAKE(&job.arena, uint32_t, space->cells.list.count + 1);
    job.cell_patches = KT_TAKE(&job.arena, uint32_t, 2 * job.boundary.patches.count);
    job.open_patches = KT_TAKE(&job.arena, uint32_t, job.boundary.face_count);
    job.taken_patches = KT_TAKE(&job.arena, uint32_t, job.boundary.face_count);
    if (ok && !job.arena.failed) {
        index_patches(&job);
        start_afresh(&job);
        while (ok && job.left_to_fill > 0) {
            const kt_term term = best_term(&job);
            apply(&job, &term);
            ok = !job.arena.failed && KT_PUSH(terms, term);
        }
        polish(&job, terms);
    }
    ok = ok && !job.arena.failed;
    KT_LIST_FREE(&job.boundary.patches);
    KT_LIST_FREE(&job.taken);
    kt_arena_free(&job.arena);
    return ok;
}
