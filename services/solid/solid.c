// Rounds of: read the topology from the labels, give it geometry, check it, and mend the labels where it
// fails. The builder's own checks are quick and name a place, so the kernel sees only what has passed them.
#include "services/solid/solid.h"

#include <string.h>

#include "common/cad/step_read.h"
#include "services/solid/assembly.h"
#include "services/solid/audit.h"
#include "services/solid/corners.h"
#include "services/solid/edges.h"
#include "services/solid/joins.h"
#include "services/solid/mend.h"
#include "services/solid/patches.h"
#include "services/solid/tidy.h"

enum {
    MOST_ROUNDS = 80,
    MOST_WRITINGS = 10,
};

typedef struct {
    kt_layout layout;
    uint8_t *failures;
    kt_step_target target;
    kt_solid_report *report;
    int writings;
    bool written;
    bool refused; // the kernel failed outright, with no place to mend
} builder;

static bool write_and_judge(builder *state, const kt_outlines *outlines, kt_faults *faults, kt_error *error) {
    kt_solid_report_free(state->report);
    state->writings++;
    kt_assembly assembly;
    kt_shape *built = NULL;
    kt_shape *read = NULL;
    const bool ok = (kt_assembly_make(&assembly, outlines) || KT_FAIL_MEMORY(error)) &&
                    kt_shape_from_brep(&built, &state->report->widest_gap, &assembly.brep, error) &&
                    kt_shape_write_step(built, state->target.path, state->target.name, error) &&
                    kt_shape_read_step(&read, state->target.path, "the solid just written", error) &&
                    kt_audit(state->report, faults, read, &assembly.brep, outlines->network, error);
    state->written = ok;
    state->refused = !ok && error->code != KT_ERROR_RESOURCE;
    kt_shape_free(&read);
    kt_shape_free(&built);
    kt_assembly_free(&assembly);
    return ok;
}

static bool remake(kt_network *network, const kt_layout *layout) {
    kt_network_free(network);
    return kt_network_make(network, layout);
}

static bool make_network(kt_network *network, kt_layout *layout) {
    bool ok = kt_tidy_specks(layout) && kt_patches_cover(layout) && kt_tidy_specks(layout) &&
              kt_network_make(network, layout);
    while (ok && kt_mend_twins(layout, network)) {
        ok = remake(network, layout);
    }
    return ok && kt_joins_find(network) &&
           (!kt_joins_pin_kinks(layout, network) || (remake(network, layout) && kt_joins_find(network)));
}

static bool make_geometry(kt_outlines *outlines, kt_network *network, kt_layout *layout, kt_faults *faults) {
    if (!kt_corners_place(network) || !kt_edges_draw(network, faults) ||
        !kt_outlines_make(outlines, network, faults) || faults->out_of_memory) {
        return false;
    }
    if (faults->list.count > 0) {
        return true;
    }
    kt_outlines_free(outlines);
    return kt_patches_draw_to_edges(layout, network) && kt_outlines_make(outlines, network, faults) &&
           !faults->out_of_memory;
}

static bool run_round(builder *state, bool *finished, kt_error *error) {
    kt_network network = {0};
    kt_outlines outlines = {0};
    kt_faults faults = {0};
    bool ok = (make_network(&network, &state->layout) &&
               make_geometry(&outlines, &network, &state->layout, &faults)) ||
              KT_FAIL_MEMORY(error);
    if (ok && faults.list.count == 0) {
        ok = write_and_judge(state, &outlines, &faults, error);
    }
    *finished = faults.list.count == 0 || state->writings == MOST_WRITINGS;
    ok = ok &&
         (*finished || kt_mend(&state->layout, state->failures, &network, &faults) || KT_FAIL_MEMORY(error));
    free(faults.list.items);
    kt_outlines_free(&outlines);
    kt_network_free(&network);
    return ok;
}

static bool run_rounds(builder *state, kt_progress *progress, kt_error *error) {
    bool finished = false;
    for (int round = 0; !finished && round < MOST_ROUNDS; round++) {
        kt_progress_report(progress, round ? "mending faces" : "building faces",
                           (round + 1.0) / (round + 6.0));
        if (!run_round(state, &finished, error)) {
            return false;
        }
    }
    state->refused = !state->written;
    return state->written ||
           KT_FAIL(error, KT_ERROR_INTERNAL, "no consistent set of faces was found, even as facets");
}

// A solid without exact surfaces, which the report shows, is better than none.
static void start_over_with_patches(builder *state) {
    kt_layout *layout = &state->layout;
    for (uint32_t triangle = 0; triangle < layout->surface_count; triangle++) {
        kt_layout_assign(layout, (kt_triangle_span){&triangle, 1}, KT_LABEL_UNFITTED);
    }
    memset(state->failures, 0, layout->mesh.vertex_count);
    state->writings = 0;
}

bool kt_solid_build(kt_solid_report *report, kt_step_target target, const kt_manifold *manifold,
                    const kt_regions *regions, kt_progress *progress, kt_error *error) {
    *report = (kt_solid_report){0};
    builder state = {.target = target, .report = report};
    kt_progress_report(progress, "closing gaps", 0);
    if (!kt_layout_make(&state.layout, manifold, regions, error)) {
        return false;
    }
    state.failures = KT_NEW(uint8_t, state.layout.mesh.vertex_count);
    bool ok = ((state.failures && kt_tidy_slivers(&state.layout)) || KT_FAIL_MEMORY(error)) &&
              run_rounds(&state, progress, error);
    if (state.refused) {
        start_over_with_patches(&state);
        ok = run_rounds(&state, progress, error);
    }
    if (ok) {
        report->bridged_gaps = state.layout.bridged;
        report->open_gaps = state.layout.open;
        report->debris_count = state.layout.debris_count;
        state.layout.bridged = state.layout.open = (kt_gaps){0};
    } else {
        kt_solid_report_free(report);
    }
    free(state.failures);
    kt_layout_free(&state.layout);
    return ok;
}

void kt_solid_report_free(kt_solid_report *report) {
    free(report->bridged_gaps.items);
    free(report->open_gaps.items);
    free(report->defects.items);
    free(report->lost_regions.items);
    *report = (kt_solid_report){0};
}
