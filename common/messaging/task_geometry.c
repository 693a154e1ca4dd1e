#include "common/messaging/task_geometry.h"

bool kt_task_mesh_source(kt_mesh_source *source, const kt_task_input *input, kt_error *error) {
    *source = (kt_mesh_source){.path = input->path, .name = input->name};
    return kt_unit_parse(&source->unit, input->units, error);
}

double *kt_task_point(kt_task *task, kt_vec3 point) {
    return kt_task_copy(task, (const double[]){point.x, point.y, point.z}, 3, sizeof(double));
}

Katachi__V1__Box *kt_task_box(kt_task *task, kt_box box) {
    Katachi__V1__Box *message = KT_TASK_NEW(task, box);
    KT_TASK_SET_POINT(task, message, low, box.low);
    KT_TASK_SET_POINT(task, message, high, box.high);
    return message;
}

Katachi__V1__Repair *kt_task_repair(kt_task *task, const kt_repair_report *report) {
    Katachi__V1__Repair *message = KT_TASK_NEW(task, repair);
    message->welded_vertices = report->welded_vertices;
    message->degenerate_triangles = report->degenerate_triangles;
    message->duplicate_triangles = report->duplicate_triangles;
    message->non_manifold_edges = report->non_manifold_edges;
    message->split_vertices = report->split_vertices;
    message->flipped_triangles = report->flipped_triangles;
    message->shell_count = report->shell_count;
    message->void_count = report->void_count;
    message->boundary_edge_count = report->boundary_edge_count;
    return message;
}

static void fill_surface(kt_task *task, Katachi__V1__Region *message, const kt_surface *surface) {
    switch (surface->kind) {
    case KT_SURFACE_PLANE:
        message->surface_case = KATACHI__V1__REGION__SURFACE_PLANE;
        message->plane = KT_TASK_NEW(task, plane);
        KT_TASK_SET_POINT(task, message->plane, point, surface->point);
        KT_TASK_SET_POINT(task, message->plane, normal, surface->axis);
        return;
    case KT_SURFACE_FREEFORM:
        message->surface_case = KATACHI__V1__REGION__SURFACE_FREEFORM;
        message->freeform = KT_TASK_NEW(task, freeform);
        return;
    case KT_SURFACE_SPHERE:
        message->surface_case = KATACHI__V1__REGION__SURFACE_SPHERE;
        message->sphere = KT_TASK_NEW(task, sphere);
        KT_TASK_SET_POINT(task, message->sphere, center, surface->point);
        message->sphere->radius = surface->radius;
        break;
    case KT_SURFACE_CYLINDER:
        message->surface_case = KATACHI__V1__REGION__SURFACE_CYLINDER;
        message->cylinder = KT_TASK_NEW(task, cylinder);
        KT_TASK_SET_POINT(task, message->cylinder, point, surface->point);
        KT_TASK_SET_POINT(task, message->cylinder, axis, surface->axis);
        message->cylinder->radius = surface->radius;
        break;
    case KT_SURFACE_CONE:
        message->surface_case = KATACHI__V1__REGION__SURFACE_CONE;
        message->cone = KT_TASK_NEW(task, cone);
        KT_TASK_SET_POINT(task, message->cone, point, surface->point);
        KT_TASK_SET_POINT(task, message->cone, axis, surface->axis);
        KT_TASK_SET_POINT(task, message->cone, apex, kt_cone_apex(surface));
        message->cone->radius_at_point = surface->radius;
        message->cone->half_angle = surface->half_angle / KT_DEGREE;
        break;
    case KT_SURFACE_TORUS:
        message->surface_case = KATACHI__V1__REGION__SURFACE_TORUS;
        message->torus = KT_TASK_NEW(task, torus);
        KT_TASK_SET_POINT(task, message->torus, center, surface->point);
        KT_TASK_SET_POINT(task, message->torus, axis, surface->axis);
        message->torus->major_radius = surface->major_radius;
        message->torus->minor_radius = surface->radius;
        break;
    }
    message->side = surface->concave ? KATACHI__V1__SIDE__SIDE_HOLE : KATACHI__V1__SIDE__SIDE_SHAFT;
}

void kt_task_fill_region(kt_task *task, Katachi__V1__Region *message, const kt_region *region) {
    fill_surface(task, message, &region->surface);
    message->triangle_count = region->triangle_count;
    message->area = region->area;
    KT_TASK_SET_POINT(task, message, centroid, region->centroid);
    message->rms_residual = region->rms_residual;
    message->max_residual = region->max_residual;
}
