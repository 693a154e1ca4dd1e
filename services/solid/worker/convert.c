// Between STEP and meshes. `import` is the same conversion, with a regions file as its output.
#include "common/cad/faceted.h"
#include "common/cad/shape_regions.h"
#include "common/cad/step_read.h"
#include "common/formats/mesh_write.h"
#include "common/formats/regions_file.h"
#include "common/geometry/measures.h"
#include "common/messaging/task_geometry.h"
#include "common/render/render.h"
#include "katachi/v1/convert.pb-c.h"
#include "services/solid/worker/handlers.h"

// Finer than these, the kernel runs for hours; coarser, a bore is no longer round.
#define LEAST_CHORD 1e-5 // millimetres
#define LEAST_ANGLE 0.1  // degrees
#define MOST_ANGLE 45.0

typedef struct {
    kt_task *task;
    Katachi__V1__ConvertResult *result;
    kt_mesh_source source;
    const kt_task_output *output;
    kt_shape *shape;
    kt_manifold manifold; // a point cloud has no twins
    kt_regions regions;   // of a STEP file
} conversion;

static bool read_fineness(kt_fineness *fineness, const Katachi__V1__ConvertParameters *given,
                          kt_error *error) {
    if (given->chord != 0 && !(given->chord >= LEAST_CHORD && isfinite(given->chord))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--chord: %g is out of range; give %g mm or more", given->chord,
                       LEAST_CHORD);
    }
    if (given->angle != 0 && !(given->angle >= LEAST_ANGLE && given->angle <= MOST_ANGLE)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--angle: %g is out of range; give %g to %g degrees",
                       given->angle, LEAST_ANGLE, MOST_ANGLE);
    }
    *fineness = (kt_fineness){.chord = given->chord, .angle = given->angle * KT_DEGREE};
    return true;
}

// For a callee that does not know the file.
static bool blame_file(bool done, const conversion *job, kt_error *error) {
    if (!done) {
        kt_error_prefix(error, "%s", job->source.name);
    }
    return done;
}

static bool read_step(conversion *job, kt_fineness fineness, bool meshed, kt_error *error) {
    if (!kt_shape_read_step(&job->shape, job->source.path, job->source.name, error)) {
        return false;
    }
    kt_progress_report(job->task->progress, "meshing", 0.5);
    if (!meshed) {
        return true;
    }
    kt_lid lid;
    if (!blame_file(
            kt_shape_to_regions_with_lids(&job->manifold, &job->regions, &lid, job->shape, fineness, error),
            job, error)) {
        return false;
    }
    const double size = kt_box_diagonal(kt_mesh_measure(&job->manifold.mesh).bounds);
    if (lid.width > (fineness.chord > 0 ? fineness.chord : KT_DEFAULT_MESH_CHORD * size)) {
        KT_TASK_CAVEAT(
            job->task,
            "%s: near (%.6g, %.6g, %.6g): a place %.3g mm wide cannot be meshed, and was closed flat; "
            "repair it in its CAD system",
            job->source.name, lid.centre.x, lid.centre.y, lid.centre.z, lid.width);
    }
    return true;
}

static bool read_mesh(conversion *job, kt_format wanted, kt_error *error) {
    kt_mesh_report report;
    kt_repair_report repair;
    if (!kt_manifold_or_points_read(&job->manifold, &report, &repair, job->source, error)) {
        return false;
    }
    job->result->miss_count = report.miss_count;
    if (job->manifold.mesh.triangle_count == 0) {
        return (wanted != KT_FORMAT_STL && wanted != KT_FORMAT_3MF && wanted != KT_FORMAT_STEP) ||
               KT_FAIL(error, KT_ERROR_INPUT,
                       "%s: it holds points but no triangles, which %s needs; write .ply", job->source.name,
                       kt_format_name(wanted));
    }
    job->result->repair = kt_task_repair(job->task, &repair);
    return wanted != KT_FORMAT_STEP ||
           blame_file(kt_shape_from_mesh(&job->shape, &job->manifold, error), job, error);
}

static bool describe(const conversion *job, kt_format wanted, kt_error *error) {
    Katachi__V1__ConvertResult *result = job->result;
    result->triangle_count = job->manifold.mesh.triangle_count;
    result->vertex_count = job->manifold.mesh.vertex_count;
    result->closed = kt_manifold_closed(&job->manifold);
    result->volume = result->closed ? kt_mesh_measure(&job->manifold.mesh).volume : 0;
    // An import's result is seldom seen, and measuring takes as long as meshing.
    if (!job->shape || kt_same(job->task->operation, "import")) {
        return true;
    }
    kt_shape_facts facts;
    if (!blame_file(kt_shape_measure(&facts, job->shape, error), job, error)) {
        return false;
    }
    result->face_count = facts.face_count;
    result->solid_count = facts.solid_count;
    result->exact_volume = facts.volume;
    result->closed = result->triangle_count > 0 ? result->closed : facts.solid_count > 0;
    if (wanted == KT_FORMAT_STEP && !(result->closed && facts.valid)) {
        KT_TASK_CAVEAT(job->task, "%s: %s", job->source.name,
                       result->closed
                           ? "its faces do not make a valid solid; check the STEP file before using it"
                           : "it is not closed, so the STEP file holds a shell rather than a solid");
    }
    return true;
}

static bool write_output(conversion *job, kt_format wanted, kt_error *error) {
    const char *path = job->output->path;
    const kt_mesh *mesh = &job->manifold.mesh;
    if (wanted == KT_FORMAT_STEP) {
        return kt_shape_write_step(job->shape, path, job->source.name, error);
    }
    if (wanted == KT_FORMAT_REGIONS) {
        // Labels then follow the triangles of the mesh that `convert` writes.
        kt_manifold own_source = job->manifold;
        own_source.from_source = NULL;
        own_source.source_triangle_count = 0;
        return kt_regions_write(path, &own_source, &job->regions, error);
    }
    if (wanted == KT_FORMAT_PNG) {
        return job->regions.count > 0 ? kt_render_regions_png(path, mesh, &job->regions, error)
                                      : kt_render_png(path, &(kt_scene){.mesh = mesh}, NULL, error);
    }
    return kt_mesh_write(path, wanted, mesh, NULL, error);
}

bool kt_handle_convert(kt_task *task, kt_error *error) {
    conversion job = {.task = task,
                      .result = KT_AS(convert_result, task->result),
                      .output = task->output_count > 0 ? task->outputs : NULL};
    const kt_format wanted = job.output ? kt_format_of_name(job.output->path) : KT_FORMAT_UNKNOWN;
    kt_fineness fineness;
    kt_format given;
    kt_progress_report(task->progress, "reading", 0);
    const bool done = read_fineness(&fineness, KT_AS(convert_parameters, task->parameters), error) &&
                      kt_task_mesh_source(&job.source, kt_task_input_of(task, "file"), error) &&
                      kt_format_of_file(&given, job.source.path, job.source.name, error) &&
                      (given == KT_FORMAT_STEP || wanted == KT_FORMAT_REGIONS
                           ? read_step(&job, fineness, wanted != KT_FORMAT_STEP, error)
                           : read_mesh(&job, wanted, error)) &&
                      describe(&job, wanted, error) && (!job.output || write_output(&job, wanted, error));
    kt_shape_free(&job.shape);
    kt_regions_free(&job.regions);
    kt_manifold_free(&job.manifold);
    return done;
}
