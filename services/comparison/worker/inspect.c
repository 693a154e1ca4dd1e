#include <sodium.h>

#include "common/formats/mesh_write.h"
#include "common/viewer/display.h"
#include "services/comparison/inspection/plan_file.h"
#include "services/comparison/report/report.h"
#include "services/comparison/worker/handlers.h"
#include "services/comparison/worker/inspection_messages.h"

typedef struct {
    kt_loaded_nominal loaded;
    kt_inspection_plan plan;
    kt_manifold scan; // empty for a point cloud
    kt_mesh_report read;
    kt_cloud cloud;
    kt_inspection inspection;
    kt_colour_map map;
} job;

static bool read_options(kt_inspection_options *options, const Katachi__V1__InspectParameters *given,
                         kt_error *error) {
    *options = kt_inspection_defaults();
    options->edge_band = given->optional_edge_band_case ? given->edge_band : options->edge_band;
    options->fixture_height = given->fixture_height > 0 ? given->fixture_height : options->fixture_height;
    options->least_coverage =
        given->optional_min_coverage_case ? given->min_coverage / 100 : options->least_coverage;
    options->complete = given->complete;
    return kt_check_length_option("tolerance", given->tolerance, error) &&
           kt_check_length_option("fixture-height", given->fixture_height, error) &&
           (!given->optional_edge_band_case ||
            kt_check_length_option("edge-band", given->edge_band, error)) &&
           ((options->least_coverage >= 0 && options->least_coverage <= 1) ||
            KT_FAIL(error, KT_ERROR_INPUT, "--min-coverage is %g; give 0 to 100", given->min_coverage));
}

static bool read_plan(job *j, const kt_task_input *input, double tolerance, kt_error *error) {
    kt_input file;
    bool done = kt_input_open(&file, input->path, error) &&
                kt_plan_read(&j->plan, file.bytes, &j->loaded.nominal, error);
    kt_input_close(&file);
    if (done && tolerance > 0) {
        kt_plan_set_profile(&j->plan, &j->loaded.nominal, (kt_limits){-tolerance, tolerance});
    }
    done = done && (j->plan.general.lower < j->plan.general.upper ||
                    KT_FAIL(error, KT_ERROR_INPUT,
                            "it has no 'profile' row for the whole surface; add one, or give --tolerance"));
    if (!done) {
        kt_error_prefix(error, "%s", input->name);
    }
    return done;
}

static bool choose_plan(job *j, const kt_task *task, const Katachi__V1__InspectParameters *given,
                        kt_error *error) {
    const kt_task_input *file = kt_task_input_of(task, "plan");
    kt_datums datums;
    if (!kt_datums_parse(&datums, &j->loaded.nominal, given->datums, error)) {
        kt_error_prefix(error, "--datums");
        return false;
    }
    if (!file) {
        return (given->tolerance > 0 ||
                KT_FAIL(error, KT_ERROR_INPUT, "inspect needs --tolerance or --plan")) &&
               kt_plan_propose(&j->plan, &j->loaded.nominal, (kt_tolerancing){given->tolerance, 'm', 'K'},
                               &datums, error);
    }
    if (!read_plan(j, file, given->tolerance, error)) {
        return false;
    }
    j->plan.datums = datums.count ? datums : j->plan.datums;
    j->plan.align_by_datums |= datums.count > 0;
    return true;
}

static bool read_scan(job *j, const kt_task_input *input, kt_error *error) {
    kt_mesh_source source;
    if (!input->path) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s", input->failure);
    }
    if (!kt_task_mesh_source(&source, input, error) ||
        !kt_manifold_or_points_read(&j->scan, &j->read, NULL, source, error)) {
        return false;
    }
    bool done = false;
    if (j->scan.mesh.triangle_count == 0) {
        done = kt_cloud_of_points(&j->cloud, j->scan.mesh.vertices, j->scan.mesh.vertex_count, error);
        kt_manifold_free(&j->scan);
    } else {
        done = kt_cloud_of_mesh(&j->cloud, &j->scan, error);
    }
    if (!done) {
        kt_error_prefix(error, "%s", input->name);
    }
    return done;
}

// `original_port` has the user's own file, where `port` has what was made from it.
static bool record_file(kt_task *task, Katachi__V1__InspectionRecord *record, const char *role,
                        const char *port, const char *original_port, kt_error *error) {
    const kt_task_input *input = kt_task_input_of(task, original_port);
    input = input ? input : kt_task_input_of(task, port);
    if (!input) {
        return true;
    }
    Katachi__V1__InspectedFile *file = KT_TASK_APPEND(task, record, files, inspected_file);
    file->role = kt_arena_print(&task->arena, "%s", role);
    file->name = kt_arena_print(&task->arena, "%s", input->name);
    file->units = kt_arena_print(&task->arena, "%s", input->units);
    kt_input content;
    if (!kt_input_open(&content, input->path, error)) {
        kt_error_prefix(error, "%s", input->name);
        return false;
    }
    unsigned char hash[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(hash, (const unsigned char *)content.bytes.data, content.bytes.size);
    kt_input_close(&content);
    file->sha256 =
        sodium_bin2hex(KT_TASK_TAKE(task, char, 2 * sizeof hash + 1), 2 * sizeof hash + 1, hash, sizeof hash);
    return true;
}

static bool add_record(kt_task *task, Katachi__V1__InspectResult *result, kt_error *error) {
    result->record = KT_TASK_NEW(task, inspection_record);
    result->record->options = KT_AS(inspect_parameters, task->parameters);
    result->record->version = KATACHI_VERSION;
    return record_file(task, result->record, "scan", "scans", "scan_file", error) &&
           record_file(task, result->record, "nominal", "nominal", "nominal_file", error) &&
           record_file(task, result->record, "plan", "plan", "plan", error);
}

// In the nominal's frame.
static bool write_coloured_scan(const job *j, const char *path, kt_error *error) {
    kt_mesh mesh = j->cloud.oriented ? j->scan.mesh : (kt_mesh){.vertex_count = j->cloud.count};
    mesh.vertices = KT_NEW(kt_vec3, mesh.vertex_count);
    kt_colour *colours = KT_NEW(kt_colour, mesh.vertex_count);
    const bool ready = mesh.vertices && colours;
    for (uint32_t v = 0; ready && v < mesh.vertex_count; v++) {
        mesh.vertices[v] = kt_deviation_place(&j->inspection.deviation, v);
        colours[v] = kt_point_colour(&j->inspection.deviation, v);
    }
    const bool done =
        ready ? kt_mesh_write(path, KT_FORMAT_PLY, &mesh, &(kt_mesh_colours){.of_vertices = colours}, error)
              : KT_FAIL_MEMORY(error);
    free(mesh.vertices);
    free(colours);
    return done;
}

static bool write_output(job *j, const kt_task_output *wanted, const Katachi__V1__InspectResult *result,
                         kt_error *error) {
    if (kt_same(wanted->format, "ply")) {
        return write_coloured_scan(j, wanted->path, error);
    }
    if (kt_same(wanted->format, KT_KIND_INSPECTION)) {
        return kt_message_write(wanted->path, KT_KIND_INSPECTION, &result->base, error);
    }
    if (kt_same(wanted->format, KT_KIND_DISPLAY)) {
        return (j->map.colours || kt_colour_map_make(&j->map, &j->inspection.deviation, error)) &&
               kt_report_display(wanted->path, &j->inspection.deviation, &j->map, j->plan.general, error);
    }
    kt_output output;
    bool done = kt_output_open(&output, wanted->path, error);
    if (done && kt_same(wanted->format, "csv")) {
        kt_table_of_scan(output.stream, result);
    } else if (done) {
        done = (j->map.colours || kt_colour_map_make(&j->map, &j->inspection.deviation, error)) &&
               (kt_same(wanted->format, "png")
                    ? kt_report_picture(output.stream, &j->map, error)
                    : kt_report_scan(output.stream, result, &j->inspection.deviation, &j->map, error));
    }
    done = done && kt_output_commit(&output, error);
    kt_output_discard(&output);
    return done;
}

static bool run(job *j, kt_task *task, kt_error *error) {
    const Katachi__V1__InspectParameters *given = KT_AS(inspect_parameters, task->parameters);
    Katachi__V1__InspectResult *result = KT_AS(inspect_result, task->result);
    const kt_task_input *scan = kt_task_input_of(task, "scans");
    kt_inspection_options options;
    kt_progress_report(task->progress, "reading", 0);
    if (!read_options(&options, given, error) ||
        !kt_task_load_nominal(&j->loaded, kt_task_input_of(task, "nominal"), error) ||
        !choose_plan(j, task, given, error) || !read_scan(j, scan, error)) {
        return false;
    }
    options.nominal_in_doubt = *kt_task_input_of(task, "nominal")->doubt;
    if (!kt_inspect(&j->inspection, &j->loaded.nominal, &j->cloud, &j->plan, options, task->progress,
                    error)) {
        kt_error_prefix(error, "%s", scan->name);
        return false;
    }
    kt_progress_report(task->progress, "writing", 0.8);
    result->miss_count = j->read.miss_count;
    kt_task_fill_inspection(task, result, &j->inspection, &j->plan);
    bool done = add_record(task, result, error);
    for (size_t i = 0; done && i < task->output_count; i++) {
        done = write_output(j, &task->outputs[i], result, error);
    }
    if (j->inspection.verdict != KT_VERDICT_PASS) {
        KT_TASK_CAVEAT(task, "%s: %s", scan->name, result->summary);
    }
    return done;
}

bool kt_handle_inspect(kt_task *task, kt_error *error) {
    job j = {0};
    const bool done = run(&j, task, error);
    kt_colour_map_free(&j.map);
    kt_inspection_free(&j.inspection);
    kt_cloud_free(&j.cloud);
    kt_manifold_free(&j.scan);
    kt_inspection_plan_free(&j.plan);
    kt_loaded_nominal_free(&j.loaded);
    return done;
}
