#include "common/formats/table.h"
#include "services/comparison/inspection/plan_file.h"
#include "services/comparison/worker/handlers.h"
#include "services/comparison/worker/inspection_messages.h"

static void fill_result(kt_task *task, const kt_inspection_plan *plan, const kt_nominal *nominal) {
    Katachi__V1__PlanResult *result = KT_AS(plan_result, task->result);
    result->lower_limit = plan->general.lower;
    result->upper_limit = plan->general.upper;
    result->n_datums = plan->datums.count;
    result->datums = kt_task_datum_names(task, nominal, &plan->datums);
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        kt_task_fill_face(task, KT_TASK_APPEND(task, result, faces, nominal_face), &nominal->faces[f]);
    }
    for (size_t c = 0; c < plan->checks.count; c++) {
        kt_task_fill_check(task, KT_TASK_APPEND(task, result, dimensions, dimension), nominal,
                           &plan->checks.items[c]);
    }
}

// To the output if there is one, and else into the result.
static bool deliver(kt_task *task, const kt_inspection_plan *plan, const kt_nominal *nominal,
                    kt_error *error) {
    const kt_task_output *output = kt_task_output_of(task, "output");
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (!memory) {
        return KT_FAIL_MEMORY(error);
    }
    fputs(output ? KT_CSV_MARK : "", memory);
    kt_plan_write(memory, plan, nominal);
    const bool done = (fclose(memory) == 0 || KT_FAIL_MEMORY(error)) &&
                      (!output || kt_file_write(output->path, (kt_bytes){text, size}, error));
    if (done && !output) {
        KT_AS(plan_result, task->result)->text = kt_arena_print(&task->arena, "%s", text);
    }
    free(text);
    return done;
}

bool kt_handle_plan(kt_task *task, kt_error *error) {
    const Katachi__V1__PlanParameters *given = KT_AS(plan_parameters, task->parameters);
    kt_tolerancing tolerancing;
    kt_loaded_nominal loaded = {0};
    kt_datums datums;
    kt_inspection_plan plan = {0};
    bool done = kt_check_length_option("tolerance", given->tolerance, error) &&
                kt_tolerancing_parse(&tolerancing, given->iso_2768, error) &&
                (given->tolerance == 0 || !*given->iso_2768 ||
                 KT_FAIL(error, KT_ERROR_INPUT, "give --tolerance or --iso-2768, not both"));
    tolerancing.tolerance = given->tolerance;
    done = done && kt_task_load_nominal(&loaded, kt_task_input_of(task, "nominal"), error) &&
           kt_datums_parse(&datums, &loaded.nominal, given->datums, error) &&
           kt_plan_propose(&plan, &loaded.nominal, tolerancing, &datums, error) &&
           deliver(task, &plan, &loaded.nominal, error);
    if (done) {
        fill_result(task, &plan, &loaded.nominal);
    }
    kt_inspection_plan_free(&plan);
    kt_loaded_nominal_free(&loaded);
    return done;
}
