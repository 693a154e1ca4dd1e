#include "common/geometry/flats.h"
#include "common/messaging/task_geometry.h"
#include "katachi/v1/decomposition.pb-c.h"
#include "services/decomposition/worker/handlers.h"

bool kt_handle_sift(kt_task *task, kt_error *error) {
    Katachi__V1__SiftResult *result = KT_AS(sift_result, task->result);
    kt_mesh_source source;
    kt_manifold manifold;
    if (!kt_task_mesh_source(&source, kt_task_input_of(task, "mesh"), error) ||
        !kt_manifold_read(&manifold, NULL, source, error)) {
        return false;
    }
    result->scan = kt_looks_scanned(&manifold);
    task->route = result->scan ? KT_ROUTE_PASSES : KT_ROUTE_ENDS;
    kt_manifold_free(&manifold);
    return true;
}
