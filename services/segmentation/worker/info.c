#include "common/geometry/measures.h"
#include "common/messaging/task_geometry.h"
#include "katachi/v1/segmentation.pb-c.h"
#include "services/segmentation/worker/handlers.h"

bool kt_handle_info(kt_task *task, kt_error *error) {
    Katachi__V1__InfoResult *result = KT_AS(info_result, task->result);
    kt_mesh_source source;
    kt_mesh_report report;
    kt_mesh mesh;
    kt_progress_report(task->progress, "reading", 0);
    if (!kt_task_mesh_source(&source, kt_task_input_of(task, "file"), error) ||
        !kt_mesh_read(&mesh, &report, source, error)) {
        return false;
    }
    const kt_measures given = kt_mesh_measure(&mesh);
    const bool imported =
        report.format == KT_FORMAT_REGIONS && kt_format_of_name(source.name) == KT_FORMAT_STEP;
    result->format = (char *)kt_format_name(imported ? KT_FORMAT_STEP : report.format);
    result->miss_count = report.miss_count;
    result->triangle_count = mesh.triangle_count;
    result->vertex_count = mesh.vertex_count;
    result->area = given.area;
    result->mean_edge = given.mean_edge;
    result->bounds = kt_task_box(task, given.bounds);
    if (mesh.triangle_count == 0) {
        kt_mesh_free(&mesh);
        return true;
    }
    kt_progress_report(task->progress, "repairing", 0.4);
    kt_manifold manifold;
    kt_repair_report repair;
    if (!kt_repair(&manifold, &repair, &mesh, error)) {
        return false;
    }
    result->repair = kt_task_repair(task, &repair);
    result->vertex_count = manifold.mesh.vertex_count;
    result->closed = kt_manifold_closed(&manifold);
    result->volume = result->closed ? kt_mesh_measure(&manifold.mesh).volume : 0;
    kt_manifold_free(&manifold);
    return true;
}
