#include "common/geometry/flats.h"
#include "common/geometry/measures.h"
#include "common/messaging/task_features.h"
#include "services/decomposition/decomposition.h"
#include "services/decomposition/signing.h"
#include "services/decomposition/worker/handlers.h"

bool kt_handle_sign(kt_task *task, kt_error *error) {
    const kt_task_input *built = kt_task_input_of(task, "solid");
    const kt_task_input *part = built ? built : kt_task_input_of(task, "part");
    const kt_task_output *output = kt_task_output_of(task, "signature");
    kt_manifold manifold = {0};
    kt_decomposition found = {0};
    kt_signature signature;
    bool exact;
    if (!kt_task_read_solid(&manifold, &exact, part, error)) {
        return false;
    }
    // What has no features is still known by its shape.
    const bool solid = kt_manifold_closed(&manifold) && (exact || !kt_looks_scanned(&manifold));
    const bool decomposed = solid && kt_decompose(&found, &manifold, task->progress, error);
    bool done = (decomposed || !solid || error->code == KT_ERROR_INPUT) &&
                kt_sign_part(&signature, &manifold, decomposed ? &found.features : NULL, error);
    if (done) {
        *KT_AS(signature, task->result) = *kt_signature_message(task, &signature);
        done = !output || kt_message_write(output->path, KT_KIND_SIGNATURE, task->result, error);
    } else {
        kt_error_prefix(error, "%s", part->name);
    }
    kt_decomposition_free(&found);
    kt_manifold_free(&manifold);
    return done;
}
