// Rounds of: read the topology from the labels, give it geometry, check it, and mend the labels where it
// fails. The builder's own checks are quick and name a place, so the kernel sees only what has passed them.
#include "services/solid/solid.h"

#include <string.h>

#include "common/cad/step_read.h"
#include "services/solid/assembly.h"
#include "services/solid/audit.h"
#include "services/solid/chamfers.h"
#include "services/solid/mend.h"
#include "services/solid/merges.h"
#include "services/solid/remedies.h"
#include "services/solid/tidy.h"

enum {
    MOST_ROUNDS = 80,
    MOST_WRITINGS = 10,
    MOST_GROWTH = 2, // times the faces, that a shell with fewer defects may have
};

typedef struct {
    kt_layout layout;
    uint8_t *failures;
    kt_step_target target;
    kt_shape *best;          // of those written; the last, if it is valid
    kt_solid_report *report; // on that one
    uint32_t writings;
    bool refined;
    bool refused; // the kernel failed outright, with no place to mend
} builder;

// Mending gives up exact faces, so where it does not cure, an earlier writing may be the better.
static bool is_better(const kt_solid_report *report, const builder *state) {
    const kt_solid_report *kept = state->report;
    return report->valid || !state->best ||
           (report->defects.count > 0 && report->defects.count < kept->defects.count &&
            report->face_count <= MOST_GROWTH * kept->face_count);
}

static bool write_and_judge(builder *state, const kt_outlines *outlines, kt_faults *faults, kt_error *error) {
    state->writings++;
    kt_assembly assembly;
    kt_solid_report report = {0};
    kt_shape *built = NULL;
    kt_shape *read = NULL;
    const bool ok = (kt_assembly_make(&assembly, outlines) || KT_FAIL_MEMORY(error)) &&
                    kt_shape_from_brep(&built, &report.widest_gap, &assembly.brep, error) &&
                    kt_shape_write_step(built, state->target.path, state->target.source, error) &&
                    kt_shape_read_step(&read, state->target.path, "the solid just written", error) &&
                    kt_audit(&report, faults, read, &assembly.brep, outlines->network, error);
    state->refused = !ok && error->code != KT_ERROR_RESOURCE;
    if (ok && is_better(&report, state)) {
        kt_solid_report_free(state->report);
        kt_shape_free(&state->best);
        *state->report = report;
        state->best = built;
    } else {
        kt_solid_report_free(&report);
        kt_shape_free(&built);
    }
    kt_shape_free(&read);
    kt_assembly_free(&assembly);
    return ok;
}

// The first faults are met by moves that keep the faces analytic.
static bool find_faces(kt_draft *draft, kt_layout *layout) {
    const bool ok = draft->faults.list.count == 0 ||
                    kt_trials_run(draft, layout, (kt_trial_kind){kt_propose_faces, KT_KEEP_IF_BETTER});
    layout->strict = false;
    if (!ok || draft->faults.list.count == 0) {
        return ok;
    }
    return kt_draft_remake(draft, layout) &&
           kt_trials_run(draft, layout, (kt_trial_kind){kt_propose_loosening, KT_KEEP_IF_CLEARED});
}

static bool improve(builder *state, kt_draft *draft) {
    kt_layout *layout = &state->layout;
    if (layout->crisp) {
        return true;
    }
    if (layout->strict && !find_faces(draft, layout)) {
        return false;
    }
    // Doing this again could undo what a later fault has had mended.
    if (draft->faults.list.count > 0 || state->refined) {
        return true;
    }
    state->refined = true;
    return kt_trials_run(draft, layout, (kt_trial_kind){kt_propose_chamfers, KT_KEEP_IF_SOUND}) &&
           kt_trials_run(draft, layout, (kt_trial_kind){kt_propose_merges, KT_KEEP_IF_SOUND});
}

static bool run_round(builder *state, bool *finished, kt_error *error) {
    kt_draft draft;
    bool ok = (kt_draft_make(&draft, &state->layout) && improve(state, &draft) &&
               (draft.faults.list.count > 0 || kt_draft_finish(&draft, &state->layout))) ||
              KT_FAIL_MEMORY(error);
    if (ok && draft.faults.list.count == 0) {
        ok = write_and_judge(state, &draft.outlines, &draft.faults, error);
    }
    *finished = draft.faults.list.count == 0 || state->writings == MOST_WRITINGS;
    ok = ok && (*finished ||
                kt_mend(&state->layout, state->failures, &draft.network, &draft.faults, state->writings) ||
                KT_FAIL_MEMORY(error));
    kt_draft_free(&draft);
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
    state->refused = !state->best;
    return state->best ||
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
    state->refined = false;
}

// What has not passed the checks must not reach a CAD system as a solid.
static bool rewrite_as_shells(builder *state, kt_error *error) {
    kt_solid_report *report = state->report;
    report->closed = false;
    report->solid_count = report->void_count = 0;
    report->volume = 0;
    return kt_shape_keep_shells(state->best, error) &&
           kt_shape_write_step(state->best, state->target.path, state->target.source, error);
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
    bool ok = ((state.failures && kt_tidy_slivers(&state.layout) && kt_tidy_specks(&state.layout) &&
                kt_tidy_sides(&state.layout)) ||
               KT_FAIL_MEMORY(error)) &&
              run_rounds(&state, progress, error);
    if (state.refused) {
        start_over_with_patches(&state);
        ok = run_rounds(&state, progress, error);
    }
    ok = ok && (report->valid || rewrite_as_shells(&state, error));
    if (ok) {
        report->bridged_gaps = state.layout.bridged;
        report->open_gaps = state.layout.open;
        report->debris_count = state.layout.debris_count;
        state.layout.bridged = state.layout.open = (kt_gaps){0};
    } else {
        kt_solid_report_free(report);
    }
    kt_shape_free(&state.best);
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
