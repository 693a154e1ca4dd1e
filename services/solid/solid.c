// Rounds of: read the topology from the labels, give it geometry, check it, and mend the labels where it
// fails. The builder's own checks are quick and name a place, so the kernel sees only what has passed them.
#include "services/solid/solid.h"

#include "common/cad/defects.h"
#include "common/cad/step_read.h"
#include "services/solid/assembly.h"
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

// In spacings. No mended face is this far from its scan, so the kernel has misread one.
static const double FARTHEST_FROM_SHAPE = 3;
static const double FARTHEST_FROM_SCAN = 12;

typedef struct {
    kt_layout layout;
    uint8_t *failures;
    kt_step_target target;
    kt_solid_report *report;
    int writings;
    bool written;
} builder;

static void count_faces(kt_solid_report *report, const kt_network *network) {
    double areas[KT_CARRIER_NOTHING + 1] = {0};
    for (uint32_t face = 0; face < network->face_count; face++) {
        const kt_carrier *carrier = kt_face_carrier(network, face);
        const kt_triangle_span triangles = network->faces[face].triangles;
        report->facet_count += carrier->kind == KT_CARRIER_FACETS;
        report->surface_counts[carrier->chart.surface.kind] += kt_carrier_has_surface(carrier);
        for (uint32_t i = 0; i < triangles.count; i++) {
            areas[carrier->kind] += kt_triangle_area(&network->layout->mesh, triangles.items[i]);
        }
    }
    const double total = areas[KT_CARRIER_ANALYTIC] + areas[KT_CARRIER_PATCH] + areas[KT_CARRIER_FACETS];
    report->analytic_share = areas[KT_CARRIER_ANALYTIC] / total;
    report->spline_share = areas[KT_CARRIER_PATCH] / total;
    report->faceted_share = areas[KT_CARRIER_FACETS] / total;
}

static bool add_defect(builder *state, kt_faults *faults, kt_vec3 place) {
    const kt_hit hit = kt_bvh_nearest(&state->layout.index, place, INFINITY, KT_NONE);
    if (hit.triangle != KT_NONE) {
        const uint32_t vertex = state->layout.mesh.triangles[hit.triangle].corners[0];
        kt_faults_add(faults, (kt_fault){KT_FAULT_TANGLED, vertex, KT_NONE, {KT_NONE, KT_NONE}});
    }
    return KT_PUSH(&state->report->defects, place);
}

// Fills the report from the shape that was read back, and adds a fault wherever it is wrong.
static bool judge(builder *state, const kt_shape *shape, const kt_brep *brep, kt_faults *faults,
                  kt_error *error) {
    kt_solid_report *report = state->report;
    const kt_layout *layout = &state->layout;
    uint32_t solid_count = 0;
    bool closed = true;
    for (uint32_t shell = 0; shell < brep->shell_count; shell++) {
        closed &= brep->shells[shell].closed;
        solid_count += brep->shells[shell].closed && brep->shells[shell].within == shell;
        report->void_count += brep->shells[shell].within != shell;
    }
    kt_shape_facts facts;
    kt_defects defects = {.count = 0};
    if (!kt_shape_measure(&facts, shape, error)) {
        return false;
    }
    report->closed = closed && facts.solid_count == solid_count;
    report->valid = facts.valid && facts.face_count >= brep->face_count && report->closed == closed;
    report->solid_count = facts.solid_count;
    report->face_count = facts.face_count;
    report->edge_count = facts.edge_count;
    report->volume = facts.volume;
    report->area = facts.area;
    if (!report->valid && !kt_shape_find_defects(&defects, shape, closed, error)) {
        return false;
    }
    if (defects.count == 0 || state->writings == MOST_WRITINGS) {
        const kt_deviation *deviation = &report->deviation;
        if (!kt_deviation_measure(&report->deviation, shape, layout, error)) {
            return false;
        }
        if (defects.count == 0 && deviation->from_shape.distance > FARTHEST_FROM_SHAPE * layout->spacing) {
            defects.places[defects.count++] = deviation->from_shape.place;
        }
        if (defects.count == 0 && deviation->from_scan.distance > FARTHEST_FROM_SCAN * layout->spacing) {
            defects.places[defects.count++] = deviation->from_scan.place;
        }
    }
    for (uint32_t i = 0; i < defects.count; i++) {
        if (!add_defect(state, faults, defects.places[i])) {
            return KT_FAIL_MEMORY(error);
        }
    }
    return true;
}

static bool write_and_judge(builder *state, const kt_outlines *outlines, kt_faults *faults, kt_error *error) {
    kt_solid_report_free(state->report);
    count_faces(state->report, outlines->network);
    state->writings++;
    kt_assembly assembly;
    kt_shape *built = NULL;
    kt_shape *read = NULL;
    const bool ok = (kt_assembly_make(&assembly, outlines) || KT_FAIL_MEMORY(error)) &&
                    kt_shape_from_brep(&built, &state->report->widest_gap, &assembly.brep, error) &&
                    kt_shape_write_step(built, state->target.path, state->target.name, error) &&
                    kt_shape_read_step(&read, state->target.path, "the solid just written", error) &&
                    judge(state, read, &assembly.brep, faults, error);
    state->written = ok;
    kt_shape_free(&read);
    kt_shape_free(&built);
    kt_assembly_free(&assembly);
    return ok;
}

static bool make_network(kt_network *network, kt_layout *layout) {
    bool ok = kt_tidy_specks(layout) && kt_patches_cover(layout) && kt_tidy_specks(layout) &&
              kt_network_make(network, layout);
    while (ok && kt_mend_twins(layout, network)) {
        kt_network_free(network);
        ok = kt_network_make(network, layout);
    }
    return ok;
}

static bool make_geometry(kt_outlines *outlines, kt_network *network, kt_layout *layout, kt_faults *faults) {
    if (!kt_joins_find(network) || !kt_corners_place(network) || !kt_edges_draw(network, faults) ||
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

bool kt_solid_build(kt_solid_report *report, kt_step_target target, const kt_manifold *manifold,
                    const kt_regions *regions, kt_progress *progress, kt_error *error) {
    *report = (kt_solid_report){0};
    builder state = {.target = target, .report = report};
    kt_progress_report(progress, "closing gaps", 0);
    if (!kt_layout_make(&state.layout, manifold, regions, error)) {
        return false;
    }
    state.failures = KT_NEW(uint8_t, state.layout.mesh.vertex_count);
    bool ok = (state.failures && kt_tidy_slivers(&state.layout)) || KT_FAIL_MEMORY(error);
    bool finished = false;
    for (int round = 0; ok && !finished && round < MOST_ROUNDS; round++) {
        kt_progress_report(progress, round ? "mending faces" : "building faces",
                           (round + 1.0) / (round + 6.0));
        ok = run_round(&state, &finished, error);
    }
    if (ok && !state.written) {
        ok = KT_FAIL(error, KT_ERROR_INTERNAL, "no consistent set of faces was found, even as facets");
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
    *report = (kt_solid_report){0};
}
