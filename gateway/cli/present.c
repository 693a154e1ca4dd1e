#include "gateway/cli/present.h"

#include "common/messaging/json.h"
#include "gateway/plan/job_view.h"
#include "gateway/plan/table.h"

kt_exit kt_present_json(json_t *json, kt_error *error) {
    char *text = json_dumps(json, KT_JSON_STYLE);
    json_decref(json);
    if (!text) {
        (void)KT_FAIL_MEMORY(error);
        return KT_EXIT_ERROR;
    }
    puts(text);
    free(text);
    return KT_EXIT_DONE;
}

void kt_present_line(const kt_error *line) {
    fprintf(stderr, "katachi: %s\n", line->message);
}

static kt_exit present_result(const Katachi__V1__StepStatus *step, bool as_json, kt_error *error) {
    kt_arena arena = {0};
    const ProtobufCMessage *result = kt_step_result(&arena, step, error);
    const kt_operation *operation = result ? kt_operation_find(step->operation, error) : NULL;
    kt_exit status = operation ? KT_EXIT_DONE : KT_EXIT_ERROR;
    if (operation && as_json) {
        status = kt_present_json(kt_message_to_json(result), error);
    } else if (operation) {
        (operation->print ? operation->print : kt_print_fields)(stdout, result);
    }
    kt_arena_free(&arena);
    return status;
}

static const char *caveat_of(const Katachi__V1__StepStatus *step) {
    return step->outcome ? step->outcome->caveat : "";
}

void kt_present_steps(const Katachi__V1__Job *job) {
    kt_table table = {0};
    kt_table_row(&table, "step\toperation\tstate\tseconds\t");
    for (size_t i = 0; i < job->n_steps; i++) {
        const Katachi__V1__StepStatus *step = job->steps[i];
        const Katachi__V1__Outcome *outcome = step->outcome;
        const char *remark = outcome && outcome->failure ? outcome->failure->message : caveat_of(step);
        kt_table_row(&table, "%s\t%s\t%s\t%.2f\t%s%s", step->name, step->operation,
                     step->reused ? "reused" : kt_enum_word_of(KT_DESCRIPTOR(state), (int)step->state).text,
                     outcome && !step->reused ? outcome->seconds : 0,
                     step->state == KT_STATE(SKIPPED) ? "an earlier step failed: " : "", remark);
    }
    kt_table_print(&table, stdout, "lllr");
}

static kt_exit present_pipeline(const Katachi__V1__Job *job, bool as_json, kt_error *error) {
    if (as_json) {
        return kt_present_json(kt_job_to_json(job), error);
    }
    for (size_t i = 0; i < job->n_steps; i++) {
        if (!job->steps[i]->automatic && job->steps[i]->state == KT_STATE(SUCCEEDED)) {
            kt_table title = {0};
            kt_table_row(&title, "== %s", job->steps[i]->name);
            kt_table_print(&title, stdout, "");
            if (present_result(job->steps[i], false, error) == KT_EXIT_ERROR) {
                return KT_EXIT_ERROR;
            }
            putchar('\n');
        }
    }
    kt_present_steps(job);
    return KT_EXIT_DONE;
}

kt_exit kt_present_outcome(const Katachi__V1__Job *job, bool as_json, kt_error *error) {
    const Katachi__V1__StepStatus *result = kt_job_result_step(job);
    kt_exit status = KT_EXIT_DONE;
    if (!result) {
        status = present_pipeline(job, as_json, error);
    } else if (job->state == KT_STATE(SUCCEEDED)) {
        status = present_result(result, as_json, error);
    }
    if (job->state != KT_STATE(SUCCEEDED)) {
        kt_error_set(error, KT_ERROR_INPUT, "%s", job->error);
        return KT_EXIT_ERROR;
    }
    fflush(stdout);
    // A doubt about a converted input is a doubt about all that was made from it.
    for (size_t i = 0; status != KT_EXIT_ERROR && i < job->n_steps; i++) {
        if (*caveat_of(job->steps[i])) {
            kt_error_set(error, KT_ERROR_NONE, "%s", caveat_of(job->steps[i]));
            kt_present_line(error);
            status = KT_EXIT_CAVEAT;
        }
    }
    return status;
}
