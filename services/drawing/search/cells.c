#include "services/drawing/search/cells.h"

#include "common/core/disjoint_sets.h"
#include "common/core/sort.h"

enum {
    PROBES = 3, // each way, for the volumes within a box
    RAY_STEPS = 4
};

bool kt_block_start(int place[3], const kt_block *block) {
    bool any = true;
    for (int axis = 0; axis < 3; axis++) {
        place[axis] = block->low[axis];
        any = any && block->low[axis] <= block->high[axis];
    }
    return any;
}

bool kt_block_step(int place[3], const kt_block *block) {
    for (int axis = 0; axis < 3; axis++) {
        if (++place[axis] <= block->high[axis]) {
            return true;
        }
        place[axis] = block->low[axis];
    }
    return false;
}

kt_block kt_block_of_box(const kt_cells *cells, uint32_t box) {
    kt_block block;
    for (int axis = 0, rest = (int)box; axis < 3; rest /= cells->counts[axis++]) {
        block.low[axis] = block.high[axis] = rest % cells->counts[axis];
    }
    return block;
}

kt_box kt_block_bounds(const kt_cells *cells, kt_block block) {
    const kt_levels *levels = cells->levels;
    return (kt_box){
        {levels[0].items[block.low[0]], levels[1].items[block.low[1]], levels[2].items[block.low[2]]},
        {levels[0].items[block.high[0] + 1], levels[1].items[block.high[1] + 1],
         levels[2].items[block.high[2] + 1]}};
}

kt_surface kt_cells_surface(const kt_cells *cells, uint32_t surface) {
    for (int axis = 2; axis >= 0; axis--) {
        if (surface >= cells->first_level[axis]) {
            return (kt_surface){
                .point = kt_along_axis(axis, cells->levels[axis].items[surface - cells->first_level[axis]]),
                .axis = kt_along_axis(axis, 1)};
        }
    }
    return cells->candidates->list.items[surface].surface;
}

static void add_level(kt_cells *cells, int axis, double value, kt_box support) {
    kt_levels *levels = &cells->levels[axis];
    const double snap = cells->views->snap;
    if (value > fmax(levels->items[0], kt_coordinate(support.low, axis) - snap) &&
        value < fmin(levels->items[levels->count - 1], kt_coordinate(support.high, axis) + snap) &&
        kt_level_at(levels, value, snap) < 0) {
        cells->failed = cells->failed || !KT_PUSH(levels, value);
        kt_sort_doubles(levels->items, levels->count);
    }
}

// A round surface's outlines then lie along edges of cells, and no cell falls in two.
static void add_levels_of(kt_cells *cells, const kt_support *support) {
    const kt_surface *surface = &cells->candidates->list.items[support->candidate].surface;
    const bool ball = surface->kind == KT_SURFACE_SPHERE || surface->kind == KT_SURFACE_TORUS;
    for (int axis = 0; axis < 3 && surface->kind != KT_SURFACE_PLANE; axis++) {
        const bool across = kt_coordinate(surface->axis, axis) == 0;
        const double reach =
            surface->kind == KT_SURFACE_CONE ? 0 : surface->radius + (across ? surface->major_radius : 0);
        for (int side = -1; side <= 1 && (across || ball); side++) {
            add_level(cells, axis, kt_coordinate(surface->point, axis) + side * reach, support->box);
        }
    }
}

static kt_block block_under(const kt_cells *cells, kt_box box) {
    kt_block block;
    for (int axis = 0; axis < 3; axis++) {
        const kt_levels *levels = &cells->levels[axis];
        const int low = (int)kt_levels_below(levels, kt_coordinate(box.low, axis) + cells->views->exact) - 1;
        const int high =
            (int)kt_levels_below(levels, kt_coordinate(box.high, axis) - cells->views->exact) - 1;
        block.low[axis] = low < 0 ? 0 : low;
        block.high[axis] = high < cells->counts[axis] ? high : cells->counts[axis] - 1;
    }
    return block;
}

// Lists, as keys of box and candidate in that order, where each candidate is at work.
static bool file_candidates(kt_cells *cells) {
    const kt_candidates *candidates = cells->candidates;
    KT_LIST(uint64_t) pairs = {0};
    uint32_t *last_in_box = KT_NEW(uint32_t, cells->box_count);
    bool ok = last_in_box != NULL;
    for (uint32_t c = 0; ok && c < candidates->list.count; c++) {
        cells->reaches[c] = kt_box_empty();
        for (size_t s = 0; s < candidates->supports.count; s++) {
            if (candidates->supports.items[s].candidate != c) {
                continue;
            }
            const kt_block block = block_under(cells, candidates->supports.items[s].box);
            for (int at[3], more = kt_block_start(at, &block); ok && more; more = kt_block_step(at, &block)) {
                const uint32_t box = kt_box_at(cells, at);
                const kt_box bounds =
                    kt_block_bounds(cells, (kt_block){{at[0], at[1], at[2]}, {at[0], at[1], at[2]}});
                if (last_in_box[box] != c + 1 && cells->box_starts[box] < KT_MOST_IN_BOX &&
                    kt_box_side(bounds, &candidates->list.items[c].surface, cells->views->exact) == 0) {
                    last_in_box[box] = c + 1;
                    cells->box_starts[box]++;
                    cells->reaches[c] = kt_box_join(cells->reaches[c], bounds);
                    ok = KT_PUSH(&pairs, kt_keyed(box, c));
                }
            }
        }
    }
    cells->box_candidates = KT_NEW(uint32_t, pairs.count);
    ok = ok && cells->box_candidates;
    for (uint32_t box = 0; box < cells->box_count; box++) {
        cells->box_starts[box + 1] += cells->box_starts[box];
    }
    for (size_t i = pairs.count; ok && i-- > 0;) {
        cells->box_candidates[--cells->box_starts[kt_keyed_key(pairs.items[i])]] =
            kt_keyed_number(pairs.items[i]);
    }
    free(last_in_box);
    KT_LIST_FREE(&pairs);
    return ok;
}

bool kt_cells_lay_out(kt_cells *cells, const kt_candidates *candidates, kt_error *error) {
    *cells = (kt_cells){.views = candidates->views, .candidates = candidates};
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < cells->views->levels[axis].count; i++) {
            if (!KT_PUSH(&cells->levels[axis], cells->views->levels[axis].items[i])) {
                return KT_FAIL_MEMORY(error);
            }
        }
    }
    for (size_t i = 0; i < candidates->supports.count; i++) {
        add_levels_of(cells, &candidates->supports.items[i]);
    }
    double box_count = 1;
    for (int axis = 0; axis < 3; axis++) {
        cells->counts[axis] = (int)cells->levels[axis].count - 1;
        cells->first_level[axis] =
            axis ? cells->first_level[axis - 1] + (uint32_t)cells->levels[axis - 1].count
                 : (uint32_t)candidates->list.count;
        box_count *= cells->counts[axis];
    }
    if (box_count > KT_MOST_BOXES) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the views cut space into %.0f boxes, and the search takes %d",
                       box_count, KT_MOST_BOXES);
    }
    cells->box_count = (uint32_t)box_count;
    cells->box_starts = KT_NEW(uint32_t, cells->box_count + 1);
    cells->reaches = KT_NEW(kt_box, candidates->list.count);
    if (cells->failed || !cells->box_starts || !cells->reaches || !file_candidates(cells) ||
        !KT_RESERVE(&cells->list, cells->box_count + 1) ||
        !KT_RESERVE(&cells->groups, cells->box_count + 1)) {
        return KT_FAIL_MEMORY(error);
    }
    cells->list.count = cells->groups.count = cells->box_count + 1;
    kt_sets_reset(cells->groups.items, cells->box_count + 1);
    for (uint32_t cell = 0; cell <= cells->box_count; cell++) {
        const uint32_t box = cell == KT_OUTSIDE ? KT_NONE : cell - 1;
        cells->list.items[cell] = (kt_cell){.box = box, .next = KT_NONE, .met = kt_box_is_plain(cells, box)};
    }
    return true;
}

void kt_cells_free(kt_cells *cells) {
    for (int axis = 0; axis < 3; axis++) {
        KT_LIST_FREE(&cells->levels[axis]);
    }
    free(cells->box_starts);
    free(cells->box_candidates);
    free(cells->reaches);
    KT_LIST_FREE(&cells->list);
    KT_LIST_FREE(&cells->groups);
    *cells = (kt_cells){0};
}

static uint32_t find_cell(const kt_cells *cells, uint32_t box, uint64_t sides) {
    uint32_t cell = cells->list.items[box + 1].met ? box + 1 : KT_NONE;
    while (cell != KT_NONE && cells->list.items[cell].sides != sides) {
        cell = cells->list.items[cell].next;
    }
    return cell;
}

uint32_t kt_cell_with(kt_cells *cells, uint32_t box, uint64_t sides) {
    if (box == KT_NONE) {
        return KT_OUTSIDE;
    }
    if (!cells->list.items[box + 1].met) {
        cells->list.items[box + 1] = (kt_cell){sides, box, KT_NONE, true};
    }
    uint32_t cell = find_cell(cells, box, sides);
    if (cell == KT_NONE) {
        cell = (uint32_t)cells->list.count;
        const kt_cell made = {sides, box, cells->list.items[box + 1].next, true};
        cells->failed = cells->failed || !KT_PUSH(&cells->groups, cell) || !KT_PUSH(&cells->list, made);
        if (cells->failed) {
            return KT_OUTSIDE;
        }
        cells->list.items[box + 1].next = cell;
    }
    return cell;
}

static const kt_surface *candidate_at(const kt_cells *cells, uint32_t entry) {
    return &cells->candidates->list.items[cells->box_candidates[entry]].surface;
}

// KT_NONE if no edge has met the cell.
static uint32_t cell_holding(const kt_cells *cells, uint32_t box, kt_vec3 point) {
    uint64_t sides = 0;
    for (uint32_t i = cells->box_starts[box]; i < cells->box_starts[box + 1]; i++) {
        sides |= (uint64_t)(kt_surface_distance(candidate_at(cells, i), point) > 0)
                 << (i - cells->box_starts[box]);
    }
    return find_cell(cells, box, sides);
}

bool kt_cells_along(kt_passages *passages, const kt_cells *cells, int axis, kt_vec2 point) {
    int place[3] = {0};
    for (int index = 0; index < 2; index++) {
        const int across = kt_axis_across(axis, index);
        place[across] = (int)kt_levels_below(&cells->levels[across], kt_part2(point, index)) - 1;
    }
    passages->count = 0;
    for (uint32_t box = kt_box_at(cells, place); box != KT_NONE;
         place[axis]++, box = kt_box_at(cells, place)) {
        double depths[RAY_STEPS * KT_MOST_IN_BOX + 2];
        depths[0] = cells->levels[axis].items[place[axis]];
        depths[1] = cells->levels[axis].items[place[axis] + 1];
        size_t count = 2;
        for (uint32_t i = cells->box_starts[box]; i < cells->box_starts[box + 1]; i++) {
            count += kt_surface_piercings(depths + count, candidate_at(cells, i), axis, point,
                                          (kt_vec2){depths[0], depths[1]}, RAY_STEPS);
        }
        if (count > 2) {
            kt_sort_doubles(depths, count);
        }
        for (size_t i = 1; i < count; i++) {
            const uint32_t cell =
                cell_holding(cells, box, kt_lift(point, axis, (depths[i - 1] + depths[i]) / 2));
            if (cell != KT_NONE && depths[i] - depths[i - 1] > cells->views->exact &&
                !KT_PUSH(passages, (kt_passage){cell, depths[i - 1], depths[i]})) {
                return false;
            }
        }
    }
    return true;
}

void kt_cells_add_volumes(double *volumes, const uint32_t *owners, const kt_cells *cells) {
    for (uint32_t box = 0; box < cells->box_count; box++) {
        bool shared = false;
        for (uint32_t cell = box + 1; cell != KT_NONE; cell = cells->list.items[cell].next) {
            shared = shared || owners[cell] != owners[box + 1];
        }
        const int probes = shared ? PROBES : 1;
        const kt_box bounds = kt_block_bounds(cells, kt_block_of_box(cells, box));
        const kt_vec3 step = kt_scale(kt_sub(bounds.high, bounds.low), 1.0 / probes);
        const kt_block grid = {{0, 0, 0}, {probes - 1, probes - 1, probes - 1}};
        for (int at[3], more = kt_block_start(at, &grid); more; more = kt_block_step(at, &grid)) {
            const kt_vec3 offset = {step.x * (at[0] + 0.5), step.y * (at[1] + 0.5), step.z * (at[2] + 0.5)};
            const uint32_t cell = shared ? cell_holding(cells, box, kt_add(bounds.low, offset)) : box + 1;
            if (cell != KT_NONE) {
                volumes[owners[cell]] += step.x * step.y * step.z;
            }
        }
    }
}
