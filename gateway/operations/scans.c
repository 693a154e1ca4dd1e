// A mesh on this machine is looked at here, which spares a local command two workers that it may not need.
// Any other is looked at by a `sift` step, with the same test, at the head of the route to its solid.
#include "gateway/operations/scans.h"

#include "common/formats/mesh_read.h"
#include "common/geometry/flats.h"
#include "katachi/v1/decomposition.pb-c.h"

enum {
    LEAST_SCAN_BYTES = 10 * KT_LEAST_SCAN_TRIANGLES, // no format packs a noisy triangle into fewer
    MOST_BYTES_READ_HERE = 100 << 20,                // two million triangles
};

typedef enum {
    NO_SCAN,
    SCAN,
    UNDECIDED
} judgement;

extern const kt_operation kt_operation_segment, kt_operation_solid;

const kt_operation kt_operation_sift = {
    .name = "sift",
    .service = "decomposition",
    .summary = "Pass a mesh on only if it looks like a scan",
    .parameters = KT_DESCRIPTOR(sift_parameters),
    .result = KT_DESCRIPTOR(sift_result),
    .inputs = {{"mesh", KT_KINDS_MESH, .help = "a scan or a CAD export"}},
    .outputs = {{"scan", KT_KINDS_MESH, .help = NULL}},
    .memory_factor = 10,
};

static bool looks_scanned(const char *path) {
    kt_manifold manifold;
    kt_error left_to_the_worker;
    const bool scanned =
        kt_manifold_read(&manifold, NULL, (kt_mesh_source){.path = path}, &left_to_the_worker) &&
        kt_looks_scanned(&manifold);
    kt_manifold_free(&manifold);
    return scanned;
}

// Of a file, or of one that an earlier step of a pipeline saves; otherwise "".
static const char *kind_of(const kt_source *source) {
    if (!source->step) {
        return source->failure ? "" : source->kind;
    }
    const kt_target *saved = kt_step_output(source->step, source->output ? source->output : "output");
    return saved && saved->path ? saved->format : "";
}

static judgement judge(const kt_source *source) {
    if (source->is_scan || (source->step && source->step->operation == &kt_operation_segment)) {
        return SCAN;
    }
    if (!kt_word_listed(KT_KINDS_MESH, kind_of(source)) ||
        (!source->step && source->size < LEAST_SCAN_BYTES)) {
        return NO_SCAN;
    }
    if (!source->path || source->size > MOST_BYTES_READ_HERE) {
        return UNDECIDED;
    }
    return looks_scanned(source->path) ? SCAN : NO_SCAN;
}

bool kt_add_solid_of_scan(kt_plan *plan, kt_step *step, kt_error *error) {
    const kt_source part = *kt_step_input(step, "part");
    const judgement found = judge(&part);
    kt_source solid = part;
    solid.port = "solid";
    solid.is_scan = false; // so that it shares the steps of any other use of the file
    if (found == UNDECIDED && !kt_plan_convert(plan, &solid, &kt_operation_sift, kind_of(&part), error)) {
        return false;
    }
    solid.units = part.units; // the file that is passed on is the same one
    return found == NO_SCAN || (kt_plan_convert(plan, &solid, &kt_operation_solid, KT_KIND_STEP, error) &&
                                kt_step_add_input(step, solid, error));
}
