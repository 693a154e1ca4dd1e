#include "common/formats/labels.h"
#include "common/formats/mesh_write.h"
#include "common/formats/regions_file.h"
#include "common/messaging/task_geometry.h"
#include "common/render/render.h"
#include "katachi/v1/segmentation.pb-c.h"
#include "services/segmentation/segmentation.h"
#include "services/segmentation/worker/handlers.h"

static void add_regions(kt_task *task, Katachi__V1__SegmentResult *result, const kt_segmentation *found) {
    for (uint32_t i = 0; i < found->regions.count; i++) {
        Katachi__V1__Region *region = KT_TASK_APPEND(task, result, regions, region);
        kt_task_fill_region(task, region, &found->regions.items[i]);
        region->radius_uncertainty = found->extents[i].radius_uncertainty;
        region->span = found->extents[i].span / KT_DEGREE;
        region->length = found->extents[i].length;
    }
}

static void add_edge(kt_task *task, Katachi__V1__SegmentResult *result, const kt_feature_edge *edge) {
    static const Katachi__V1__EdgeKind kinds[] = {
        [KT_EDGE_CONVEX] = KATACHI__V1__EDGE_KIND__EDGE_KIND_CONVEX,
        [KT_EDGE_CONCAVE] = KATACHI__V1__EDGE_KIND__EDGE_KIND_CONCAVE,
        [KT_EDGE_TANGENT] = KATACHI__V1__EDGE_KIND__EDGE_KIND_TANGENT,
    };
    Katachi__V1__FeatureEdge *message = KT_TASK_APPEND(task, result, edges, feature_edge);
    KT_TASK_SET_LIST(task, message, regions, edge->regions, 2);
    message->kind = kinds[edge->kind];
    message->angle = edge->angle / KT_DEGREE;
    message->length = edge->length;
    message->closed = edge->closed;
    for (size_t i = 0; i < edge->points.count; i++) {
        Katachi__V1__Vertex *vertex = KT_TASK_APPEND(task, message, polyline, vertex);
        KT_TASK_SET_POINT(task, vertex, point, edge->points.items[i]);
    }
}

static void add_fillet(kt_task *task, Katachi__V1__SegmentResult *result, const kt_fillet *fillet) {
    static const Katachi__V1__FilletKind kinds[] = {
        [KT_FILLET_PLANE_SPHERE] = KATACHI__V1__FILLET_KIND__FILLET_KIND_PLANE_SPHERE,
        [KT_FILLET_PLANE_CYLINDER] = KATACHI__V1__FILLET_KIND__FILLET_KIND_PLANE_CYLINDER,
        [KT_FILLET_PLANE_PLANE] = KATACHI__V1__FILLET_KIND__FILLET_KIND_PLANE_PLANE,
        [KT_FILLET_CORNER] = KATACHI__V1__FILLET_KIND__FILLET_KIND_CORNER,
        [KT_FILLET_OTHER] = KATACHI__V1__FILLET_KIND__FILLET_KIND_OTHER,
    };
    Katachi__V1__Fillet *message = KT_TASK_APPEND(task, result, fillets, fillet);
    message->kind = kinds[fillet->kind];
    message->region = fillet->region;
    KT_TASK_SET_LIST(task, message, between, fillet->between.items, fillet->between.count);
    message->radius = fillet->radius;
    message->concave = fillet->concave;
}

static void fill_sweep(kt_task *task, Katachi__V1__Sweep *message, const kt_sweep *sweep) {
    KT_TASK_SET_LIST(task, message, regions, sweep->regions.items, sweep->regions.count);
    KT_TASK_SET_POINT(task, message, point, sweep->point);
    KT_TASK_SET_POINT(task, message, axis, sweep->axis);
}

static void fill_result(kt_task *task, Katachi__V1__SegmentResult *result, const kt_segmentation *found) {
    add_regions(task, result, found);
    for (size_t i = 0; i < found->edges.count; i++) {
        add_edge(task, result, &found->edges.items[i]);
    }
    for (size_t i = 0; i < found->fillets.count; i++) {
        add_fillet(task, result, &found->fillets.items[i]);
    }
    for (size_t i = 0; i < found->extrusions.count; i++) {
        fill_sweep(task, KT_TASK_APPEND(task, result, extrusions, sweep), &found->extrusions.items[i]);
    }
    for (size_t i = 0; i < found->revolutions.count; i++) {
        fill_sweep(task, KT_TASK_APPEND(task, result, revolutions, sweep), &found->revolutions.items[i]);
    }
    result->noise = found->regions.noise;
    result->mean_edge = found->regions.mean_edge;
}

static bool write_coloured(const kt_task_output *output, const kt_mesh *mesh, const kt_regions *regions,
                           kt_error *error) {
    if (kt_same(output->format, "png")) {
        return kt_render_regions_png(output->path, mesh, regions, error);
    }
    kt_colour *colours = kt_regions_colours(regions);
    const bool ok =
        (colours || KT_FAIL_MEMORY(error)) &&
        kt_mesh_write(output->path, KT_FORMAT_PLY, mesh, &(kt_mesh_colours){.of_triangles = colours}, error);
    free(colours);
    return ok;
}

static bool write_outputs(const kt_task *task, const kt_manifold *manifold, const kt_regions *regions,
                          kt_error *error) {
    const kt_task_output *coloured = kt_task_output_of(task, "output");
    const kt_task_output *labels = kt_task_output_of(task, "labels");
    const kt_task_output *whole = kt_task_output_of(task, "regions");
    return (!coloured || write_coloured(coloured, &manifold->mesh, regions, error)) &&
           (!labels || kt_labels_write(labels->path, manifold, regions->labels, error)) &&
           (!whole || kt_regions_write(whole->path, manifold, regions, error));
}

// A regions file, as a STEP file becomes, has its surfaces already.
static bool find_regions(kt_task *task, kt_segmentation *found, kt_manifold *manifold,
                         kt_repair_report *repair, kt_mesh_source source, kt_error *error) {
    kt_format format;
    if (!kt_format_of_file(&format, source.path, source.name, error)) {
        return false;
    }
    if (format != KT_FORMAT_REGIONS) {
        return kt_manifold_read(manifold, repair, source, error) &&
               kt_segment(found, manifold, task->progress, error);
    }
    kt_regions known;
    kt_manifold repaired = {0};
    const bool ok = kt_manifold_read(&repaired, repair, source, error) &&
                    kt_regions_read(manifold, &known, source.path, source.name, error) &&
                    kt_segmentation_describe(found, &known, manifold, error);
    kt_manifold_free(&repaired);
    return ok;
}

bool kt_handle_segment(kt_task *task, kt_error *error) {
    Katachi__V1__SegmentResult *result = KT_AS(segment_result, task->result);
    kt_mesh_source source;
    kt_manifold manifold = {0};
    kt_repair_report repair;
    kt_segmentation found = {0};
    kt_progress_report(task->progress, "reading", 0);
    bool ok = kt_task_mesh_source(&source, kt_task_input_of(task, "scan"), error) &&
              find_regions(task, &found, &manifold, &repair, source, error);
    if (ok) {
        kt_progress_report(task->progress, "writing", 1);
        result->triangle_count = manifold.source_triangle_count;
        result->repair = kt_task_repair(task, &repair);
        fill_result(task, result, &found);
        ok = write_outputs(task, &manifold, &found.regions, error);
    }
    kt_segmentation_free(&found);
    kt_manifold_free(&manifold);
    return ok;
}
