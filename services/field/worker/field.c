// field, and the commands that are one operation of the model language round a part.
#include "common/formats/mesh_write.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "common/render/render.h"
#include "services/field/crossings.h"
#include "services/field/losses.h"
#include "services/field/views.h"
#include "services/field/worker/handlers.h"
#include "services/field/worker/parts.h"

enum {
    // So that the result fits a message.
    MOST_POINTS = 500000,
    MOST_LOSSES = 1000
};

// Such a ball sags into a bay as wide as the whole part by 3% of that width.
#define USUAL_HULL_RADIUS 4.0

typedef struct {
    kt_task *task;
    Katachi__V1__FieldResult *result;
    kt_task_part part;
    kt_figure figure;
    kt_contour contour;
    kt_mesh points;
    int slice_axis;
    double slice_place;
} job;

static bool parse_slice(job *work, const char *text, kt_error *error) {
    if (!kt_slice_parse(&work->slice_axis, &work->slice_place, text, error)) {
        return false;
    }
    return !text[0] || kt_task_output_of(work->task, "picture") ||
           KT_FAIL(error, KT_ERROR_INPUT, "a slice needs a file to be drawn in; add --picture FILE.png");
}

static bool read_points(job *work, kt_error *error) {
    const kt_task_input *input = kt_task_input_of(work->task, "points");
    return !input ||
           (kt_mesh_read_every_point(&work->points, (kt_mesh_source){input->path, input->name, 1}, error) &&
            (work->points.vertex_count <= MOST_POINTS ||
             KT_FAIL(error, KT_ERROR_INPUT, "%s: has %u points, and the limit is %d; split it", input->name,
                     work->points.vertex_count, MOST_POINTS)));
}

static void add_loss(job *work, const kt_loss *loss) {
    Katachi__V1__LostFeature *lost = KT_TASK_APPEND(work->task, work->result->mesh, lost, lost_feature);
    lost->kind =
        loss->is_gap ? KATACHI__V1__LOST_KIND__LOST_KIND_GAP : KATACHI__V1__LOST_KIND__LOST_KIND_WALL;
    lost->width = loss->width;
    KT_TASK_SET_POINT(work->task, lost, point, loss->point);
    lost->area = loss->area;
    lost->bounds = kt_task_box(work->task, loss->bounds);
    lost->line = loss->place.line;
}

// To lose what is thin belongs to an offset, but a fillet is asked only to round edges.
static bool give_losses(job *work, kt_error *error) {
    kt_losses losses = {0};
    kt_progress_report(work->task->progress, "looking for lost walls", 0.8);
    const bool ok = kt_find_losses(&losses, &work->figure, work->part.imports, error);
    work->result->mesh->lost_count = (uint32_t)losses.count;
    for (size_t i = 0; i < losses.count; i++) {
        const kt_loss *loss = &losses.items[i];
        if (i < MOST_LOSSES) {
            add_loss(work, loss);
        }
        if (loss->by_fillet && !work->task->caveat) {
            KT_TASK_CAVEAT(work->task,
                           "%s: the fillet %s under twice its radius across, as at (%.6g, %.6g, %.6g); use a "
                           "smaller radius to keep them",
                           work->part.name, loss->is_gap ? "filled gaps or holes" : "removed walls or pins",
                           loss->point.x, loss->point.y, loss->point.z);
        }
    }
    KT_LIST_FREE(&losses);
    return ok;
}

static bool give_crossings(job *work, kt_error *error) {
    kt_crossings found;
    if (!kt_find_crossings(&found, &work->contour.mesh, work->figure.cell)) {
        return KT_FAIL_MEMORY(error);
    }
    if (found.count > 0) {
        Katachi__V1__SelfCrossings *message = KT_TASK_NEW(work->task, self_crossings);
        work->result->mesh->crossings = message;
        message->count = found.count;
        message->depth = found.depth;
        KT_TASK_SET_POINT(work->task, message, point, found.point);
    }
    return true;
}

// Takes the contour's mesh.
static bool give_pieces(job *work, kt_error *error) {
    kt_manifold manifold;
    kt_repair_report report;
    if (!kt_repair(&manifold, &report, &work->contour.mesh, error)) {
        return false;
    }
    kt_manifold_free(&manifold);
    work->result->mesh->piece_count = report.shell_count - report.void_count;
    work->result->mesh->void_count = report.void_count;
    return true;
}

static bool give_mesh(job *work, kt_error *error) {
    const kt_mesh *mesh = &work->contour.mesh;
    const kt_measures measures = kt_mesh_measure(mesh);
    Katachi__V1__FieldMesh *message = KT_TASK_NEW(work->task, field_mesh);
    work->result->mesh = message;
    message->triangle_count = mesh->triangle_count;
    message->volume = measures.volume;
    message->area = measures.area;
    message->bounds = kt_task_box(work->task, measures.bounds);
    message->missed = kt_task_missed(work->task, work->part.name, &work->contour, work->figure.cell);
    const kt_task_output *output = kt_task_output_of(work->task, "output");
    kt_progress_report(work->task->progress, "writing", 0.7);
    return !output || (kt_same(output->format, "png")
                           ? kt_render_png(output->path, &(kt_scene){.mesh = mesh}, NULL, error)
                           : kt_mesh_write(output->path, kt_format_of_name(output->path), mesh, NULL, error));
}

static bool give_solid(job *work, const kt_model_node *root, kt_error *error) {
    // Another step takes this one, most often to find its faces.
    if (kt_same(work->task->operation, "mesh_model")) {
        kt_contour_free(&work->contour);
        return kt_contour_build_even(&work->contour, work->figure.field, work->figure.cell, error) &&
               give_mesh(work, error);
    }
    const bool ok = give_mesh(work, error) && give_crossings(work, error) && give_pieces(work, error) &&
                    give_losses(work, error);
    if (ok && root->kind == KT_MODEL_SHELL && root->thickness < 0 && work->result->mesh->void_count == 0) {
        KT_TASK_CAVEAT(work->task,
                       "%s: nothing was hollowed, since no place is over %g mm thick; use a thinner wall",
                       work->part.name, -2 * root->thickness);
    }
    return ok;
}

static bool give_samples(job *work, kt_error *error) {
    const uint32_t count = work->points.vertex_count;
    kt_answer *answers = KT_TASK_TAKE(work->task, kt_answer, count);
    if (!kt_figure_query(answers, &work->figure, work->points.vertices, count, true, error)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        Katachi__V1__FieldSample *sample = KT_TASK_APPEND(work->task, work->result, samples, field_sample);
        KT_TASK_SET_POINT(work->task, sample, point, work->points.vertices[i]);
        KT_TASK_SET_POINT(work->task, sample, nearest, answers[i].nearest);
        sample->inside = answers[i].inside;
        sample->exact = answers[i].exact;
        sample->distance = answers[i].distance;
        sample->at_most = answers[i].at_most;
    }
    return true;
}

static bool give_octree(job *work, const char *path, kt_error *error) {
    kt_octree octree;
    const bool ok = kt_octree_build(&octree, &work->figure, error) && kt_octree_write(path, &octree, error);
    Katachi__V1__FieldOctree *message = KT_TASK_NEW(work->task, field_octree);
    work->result->octree = message;
    message->depth = octree.depth;
    message->node_count = octree.nodes.count;
    message->least_volume = octree.inside_volume;
    message->most_volume = octree.inside_volume + (double)octree.boundary_count * pow(work->figure.cell, 3);
    KT_LIST_FREE(&octree.nodes);
    return ok;
}

static bool give_slice(job *work, const char *path, kt_error *error) {
    kt_slice slice = {0};
    const bool ok = kt_slice_draw(&slice, &work->figure, work->slice_axis, work->slice_place, error) &&
                    kt_png_write(path, slice.pixels, slice.width, slice.height, error);
    Katachi__V1__FieldSlice *message = KT_TASK_NEW(work->task, field_slice);
    work->result->slice = message;
    KT_TASK_SET_POINT(work->task, message, top_left, slice.top_left);
    KT_TASK_SET_POINT(work->task, message, bottom_right, slice.bottom_right);
    message->band = slice.band;
    free(slice.pixels);
    return ok;
}

static bool give_results(job *work, const kt_model_node *root, double cell, kt_error *error) {
    const kt_task_output *octree = kt_task_output_of(work->task, "octree");
    const kt_task_output *picture = kt_task_output_of(work->task, "picture");
    const bool queried = kt_task_input_of(work->task, "points") || octree;
    const bool meshed = !(queried || picture) || kt_task_output_of(work->task, "output");
    const kt_figure_source source = {root, work->part.imports, cell, queried, work->task->progress};
    const bool ok = (meshed ? kt_figure_build_meshed(&work->figure, &work->contour, &source, error) &&
                                  give_solid(work, root, error)
                            : kt_figure_build(&work->figure, &source, error)) &&
                    give_samples(work, error) && (!octree || give_octree(work, octree->path, error)) &&
                    (!picture || give_slice(work, picture->path, error));
    work->result->cell = work->figure.cell;
    work->result->holes = kt_task_holes(work->task, work->figure.holes);
    if (!ok) {
        kt_error_prefix(error, "%s", work->part.name);
    }
    return ok;
}

static bool choose_hull_radius(job *work, kt_model_node *hull, kt_error *error) {
    double size = 0;
    if (hull->fillet.concave == 0) {
        if (!kt_figure_size(
                &size, &(kt_figure_source){.root = work->part.root, .imports = work->part.imports}, error)) {
            kt_error_prefix(error, "%s", work->part.name);
            return false;
        }
        hull->fillet.concave = USUAL_HULL_RADIUS * size;
    }
    work->result->hull_radius = hull->fillet.concave;
    return true;
}

// `operation` goes round the part.
static bool run(kt_task *task, kt_model_node operation, double cell, const char *slice, kt_error *error) {
    job work = {.task = task, .result = KT_AS(field_result, task->result)};
    const char *port = kt_task_input_of(task, "model") ? "model" : "part";
    bool ok = kt_check_length(cell, "cell", false, error) && parse_slice(&work, slice, error) &&
              read_points(&work, error) && kt_task_part_read(&work.part, task, port, "imports", error);
    operation.first_child = work.part.root;
    ok = ok && (operation.kind != KT_MODEL_PSEUDO_HULL || choose_hull_radius(&work, &operation, error)) &&
         give_results(&work, &operation, cell, error);
    kt_mesh_free(&work.points);
    kt_contour_free(&work.contour);
    kt_figure_free(&work.figure);
    kt_task_part_free(&work.part);
    return ok;
}

bool kt_handle_field(kt_task *task, kt_error *error) {
    const Katachi__V1__FieldParameters *given = KT_AS(field_parameters, task->parameters);
    return run(task, (kt_model_node){.kind = KT_MODEL_UNION}, given->cell, given->slice, error);
}

bool kt_handle_offset(kt_task *task, kt_error *error) {
    const Katachi__V1__OffsetParameters *given = KT_AS(offset_parameters, task->parameters);
    if (given->n_distance != 1 && given->n_distance != 3) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "%zu distances were given; give one, with a decimal point if need be, or three for an ellipsoid",
            given->n_distance);
    }
    const size_t step = given->n_distance / 3;
    const kt_vec3 radii = {given->distance[0], given->distance[step], given->distance[2 * step]};
    return kt_check_length(kt_length(radii), "distance", true, error) &&
           (kt_model_radii_are_valid(radii) ||
            KT_FAIL(error, KT_ERROR_INPUT,
                    "the three distances need one sign, and the largest may be at most %d times the least",
                    KT_MODEL_MOST_RADIUS_RATIO)) &&
           run(task, (kt_model_node){.kind = KT_MODEL_OFFSET, .radii = radii}, given->cell, "", error);
}

bool kt_handle_shell(kt_task *task, kt_error *error) {
    const Katachi__V1__ShellParameters *given = KT_AS(shell_parameters, task->parameters);
    return kt_check_length(given->thickness, "thickness", true, error) &&
           (given->thickness != 0 ||
            KT_FAIL(error, KT_ERROR_INPUT,
                    "give a thickness other than 0; a negative one hollows inwards")) &&
           run(task, (kt_model_node){.kind = KT_MODEL_SHELL, .thickness = given->thickness}, given->cell, "",
               error);
}

bool kt_handle_fillet(kt_task *task, kt_error *error) {
    const Katachi__V1__FilletParameters *given = KT_AS(fillet_parameters, task->parameters);
    const kt_model_fillet radii = {given->optional_convex_case ? given->convex : given->radius,
                                   given->optional_concave_case ? given->concave : given->radius};
    return kt_check_length(radii.convex, "convex radius", false, error) &&
           kt_check_length(radii.concave, "concave radius", false, error) &&
           (radii.convex + radii.concave > 0 ||
            KT_FAIL(error, KT_ERROR_INPUT, "give a radius for all edges, or --convex or --concave")) &&
           run(task, (kt_model_node){.kind = KT_MODEL_FILLET, .fillet = radii}, given->cell, "", error);
}

bool kt_handle_hull(kt_task *task, kt_error *error) {
    const Katachi__V1__HullParameters *given = KT_AS(hull_parameters, task->parameters);
    return kt_check_length(given->radius, "radius", false, error) &&
           run(task, (kt_model_node){.kind = KT_MODEL_PSEUDO_HULL, .fillet = {0, given->radius}}, given->cell,
               "", error);
}
