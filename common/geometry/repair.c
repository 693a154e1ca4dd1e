#include "common/geometry/repair.h"

#include "common/core/disjoint_sets.h"
#include "common/core/memory.h"
#include "common/geometry/repair_steps.h"

static bool connect(kt_repair_work *work) {
    return kt_repair_order(work) && kt_repair_link(work);
}

static bool run_steps(kt_repair_work *work) {
    if (!kt_repair_weld(work) || !connect(work)) {
        return false;
    }
    bool changed = false;
    if (work->free_edges > 0 && (!kt_repair_close_cracks(work, &changed) || (changed && !connect(work)))) {
        return false;
    }
    work->report.non_manifold_edges = work->crowded_edges;
    const bool doubled = work->crowded_edges > 0 || work->report.duplicate_triangles > 0;
    if (doubled && (!kt_repair_remove_walls(work, &changed) || (changed && !connect(work)))) {
        return false;
    }
    if (work->crowded_edges > 0 && !kt_repair_uncrowd(work)) {
        return false;
    }
    return kt_repair_orient(work) && kt_repair_split_fans(work);
}

bool kt_repair(kt_manifold *manifold, kt_repair_report *report, kt_mesh *mesh, kt_error *error) {
    kt_repair_work work = {.manifold = {.mesh = *mesh, .source_triangle_count = mesh->triangle_count}};
    *mesh = (kt_mesh){0};
    const bool done = run_steps(&work);
    free(work.two_sided);
    if (!done) {
        kt_manifold_free(&work.manifold);
    }
    *manifold = work.manifold;
    if (report) {
        *report = work.report;
    }
    return done || KT_FAIL_MEMORY(error);
}

uint32_t kt_manifold_shells(uint32_t *shells, const kt_manifold *manifold) {
    const uint32_t count = manifold->mesh.triangle_count;
    for (uint32_t t = 0; t < count; t++) {
        shells[t] = t;
        for (uint32_t h = 3 * t; h < 3 * t + 3; h++) {
            const uint32_t twin = manifold->twins[h];
            if (twin < 3 * t && manifold->twins[twin] == h) {
                kt_sets_join(shells, t, twin / 3);
            }
        }
    }
    // A parent is never later than its child, so it has its number already.
    uint32_t shell_count = 0;
    for (uint32_t t = 0; t < count; t++) {
        shells[t] = shells[t] == t ? shell_count++ : shells[shells[t]];
    }
    return shell_count;
}
