#include "common/formats/regions_file.h"
#include "common/messaging/task_geometry.h"
#include "katachi/v1/solid.pb-c.h"
#include "services/solid/intent.h"
#include "services/solid/solid.h"
#include "services/solid/worker/handlers.h"

static void add_relations(kt_task *task, Katachi__V1__SolidResult *result, const kt_intent *intent) {
    static const Katachi__V1__RelationKind kinds[] = {
        [KT_RELATION_PARALLEL] = KATACHI__V1__RELATION_KIND__RELATION_KIND_PARALLEL,
        [KT_RELATION_PERPENDICULAR] = KATACHI__V1__RELATION_KIND__RELATION_KIND_PERPENDICULAR,
        [KT_RELATION_COAXIAL] = KATACHI__V1__RELATION_KIND__RELATION_KIND_COAXIAL,
        [KT_RELATION_COPLANAR] = KATACHI__V1__RELATION_KIND__RELATION_KIND_COPLANAR,
        [KT_RELATION_EQUAL_RADIUS] = KATACHI__V1__RELATION_KIND__RELATION_KIND_EQUAL_RADIUS,
        [KT_RELATION_EQUAL_ANGLE] = KATACHI__V1__RELATION_KIND__RELATION_KIND_EQUAL_ANGLE,
        [KT_RELATION_TANGENT] = KATACHI__V1__RELATION_KIND__RELATION_KIND_TANGENT,
        [KT_RELATION_DIAMETER] = KATACHI__V1__RELATION_KIND__RELATION_KIND_DIAMETER,
        [KT_RELATION_RADIUS] = KATACHI__V1__RELATION_KIND__RELATION_KIND_RADIUS,
        [KT_RELATION_DISTANCE] = KATACHI__V1__RELATION_KIND__RELATION_KIND_DISTANCE,
        [KT_RELATION_ANGLE] = KATACHI__V1__RELATION_KIND__RELATION_KIND_ANGLE,
    };
    for (size_t i = 0; i < intent->relations.count; i++) {
        const kt_relation *relation = &intent->relations.items[i];
        const size_t count = relation->regions[0] == relation->regions[1] ? 1 : 2;
        Katachi__V1__Relation *message = KT_TASK_APPEND(task, result, relations, relation);
        message->kind = kinds[relation->kind];
        KT_TASK_SET_LIST(task, message, regions, relation->regions, count);
        message->value = relation->value;
    }
}

static void fill_gap(kt_task *task, Katachi__V1__ScanGap *message, const kt_gap *gap) {
    KT_TASK_SET_POINT(task, message, center, gap->centre);
    message->size = gap->size;
}

static void fill_faces(kt_task *task, Katachi__V1__SolidResult *result, const kt_solid_report *report) {
    Katachi__V1__FaceCounts *faces = result->faces = KT_TASK_NEW(task, face_counts);
    faces->plane = report->surface_counts[KT_SURFACE_PLANE];
    faces->cylinder = report->surface_counts[KT_SURFACE_CYLINDER];
    faces->cone = report->surface_counts[KT_SURFACE_CONE];
    faces->sphere = report->surface_counts[KT_SURFACE_SPHERE];
    faces->torus = report->surface_counts[KT_SURFACE_TORUS];
    faces->spline = report->surface_counts[KT_SURFACE_FREEFORM];
    faces->facet = report->facet_count;
    Katachi__V1__AreaShares *shares = result->area_shares = KT_TASK_NEW(task, area_shares);
    shares->analytic = report->analytic_share;
    shares->spline = report->spline_share;
    shares->faceted = report->faceted_share;
    KT_TASK_SET_LIST(task, result, lost_regions, report->lost_regions.items, report->lost_regions.count);
}

static void fill_result(kt_task *task, Katachi__V1__SolidResult *result, const kt_solid_report *report) {
    result->valid = report->valid;
    result->closed = report->closed;
    result->solid_count = report->solid_count;
    result->void_count = report->void_count;
    result->face_count = report->face_count;
    result->edge_count = report->edge_count;
    result->volume = report->volume;
    result->area = report->area;
    result->widest_gap = report->widest_gap;
    result->inferred_face_count = report->inferred_count;
    result->debris_count = report->debris_count;
    fill_faces(task, result, report);
    if (report->measured) {
        Katachi__V1__SolidDeviation *deviation = result->deviation = KT_TASK_NEW(task, solid_deviation);
        deviation->rms = report->deviation.rms;
        deviation->max = report->deviation.from_shape.distance;
        KT_TASK_SET_POINT(task, deviation, max_at, report->deviation.from_shape.place);
        deviation->max_from_scan = report->deviation.from_scan.distance;
        KT_TASK_SET_POINT(task, deviation, max_from_scan_at, report->deviation.from_scan.place);
    }
    for (size_t i = 0; i < report->bridged_gaps.count; i++) {
        fill_gap(task, KT_TASK_APPEND(task, result, bridged_gaps, scan_gap), &report->bridged_gaps.items[i]);
    }
    for (size_t i = 0; i < report->open_gaps.count; i++) {
        fill_gap(task, KT_TASK_APPEND(task, result, open_gaps, scan_gap), &report->open_gaps.items[i]);
    }
    for (size_t i = 0; i < report->defects.count; i++) {
        Katachi__V1__Vertex *defect = KT_TASK_APPEND(task, result, defects, vertex);
        KT_TASK_SET_POINT(task, defect, point, report->defects.items[i]);
    }
}

static void add_caveat(kt_task *task, const char *scan, const kt_solid_report *report) {
    if (!report->valid && report->defects.count > 0) {
        const kt_vec3 place = report->defects.items[0];
        KT_TASK_CAVEAT(task,
                       "%s: near (%.6g, %.6g, %.6g): the faces do not make a valid solid, so a shell was "
                       "written; check the scan there",
                       scan, place.x, place.y, place.z);
    } else if (!report->valid) {
        KT_TASK_CAVEAT(task,
                       "%s: the faces do not make a valid solid, so a shell was written; check that the scan "
                       "does not pass through itself",
                       scan);
    } else if (report->open_gaps.count > 0) {
        const kt_gap *widest = report->open_gaps.items;
        for (size_t i = 1; i < report->open_gaps.count; i++) {
            widest = report->open_gaps.items[i].size > widest->size ? &report->open_gaps.items[i] : widest;
        }
        KT_TASK_CAVEAT(
            task,
            "%s: near (%.6g, %.6g, %.6g): a gap %.3g mm across cannot be bridged from the faces around it, "
            "so a shell was written; scan that side too",
            scan, widest->centre.x, widest->centre.y, widest->centre.z, widest->size);
    } else if (!report->closed) {
        KT_TASK_CAVEAT(task,
                       "%s: a surface faces inwards with no material around it, so a shell was written; "
                       "check the scan's orientation",
                       scan);
    }
}

bool kt_handle_solid(kt_task *task, kt_error *error) {
    const Katachi__V1__SolidParameters *parameters = KT_AS(solid_parameters, task->parameters);
    Katachi__V1__SolidResult *result = KT_AS(solid_result, task->result);
    const kt_task_input *scan = kt_task_input_of(task, "scan");
    const kt_task_output *output = kt_task_output_of(task, "output");
    if (!(parameters->snap >= 0 && isfinite(parameters->snap))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--snap %g: it is not a length; give one such as 0.5",
                       parameters->snap);
    }
    if (parameters->snap > 0 && parameters->exact_fit) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "--snap moves the surfaces that --exact-fit keeps; give one of them");
    }
    if (!output) {
        return KT_FAIL(error, KT_ERROR_INPUT, "nothing takes the solid; name a STEP file as its output");
    }
    kt_manifold manifold;
    kt_regions regions;
    if (!kt_regions_read(&manifold, &regions, scan->path, scan->name, error)) {
        return false;
    }
    kt_intent intent = {0};
    kt_solid_report report = {0};
    kt_progress_report(task->progress, "finding relations", 0);
    const bool ok = kt_intent_apply(&intent, &regions, &manifold,
                                    &(kt_intent_options){parameters->exact_fit, parameters->snap}, error) &&
                    kt_solid_build(&report, (kt_step_target){output->path, scan->name}, &manifold, &regions,
                                   task->progress, error);
    if (ok) {
        fill_result(task, result, &report);
        for (uint32_t i = 0; i < regions.count; i++) {
            kt_task_fill_region(task, KT_TASK_APPEND(task, result, regions, region), &regions.items[i]);
        }
        add_relations(task, result, &intent);
        result->noise = regions.noise;
        add_caveat(task, scan->name, &report);
    } else {
        kt_error_prefix(error, "%s", scan->name);
    }
    kt_solid_report_free(&report);
    kt_intent_free(&intent);
    kt_regions_free(&regions);
    kt_manifold_free(&manifold);
    return ok;
}
