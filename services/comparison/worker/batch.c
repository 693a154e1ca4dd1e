// Sums up the inspections of a batch.
#include "services/comparison/inspection/capability.h"
#include "services/comparison/report/report.h"
#include "services/comparison/worker/handlers.h"
#include "services/comparison/worker/inspection_messages.h"

static void add_characteristics(kt_task *task, Katachi__V1__BatchResult *batch,
                                const Katachi__V1__InspectResult *first) {
    for (size_t i = 0; i < first->n_dimensions; i++) {
        const Katachi__V1__Dimension *from = first->dimensions[i];
        Katachi__V1__BatchCharacteristic *c =
            KT_TASK_APPEND(task, batch, characteristics, batch_characteristic);
        c->planned = KT_TASK_NEW(task, dimension);
        c->planned->name = kt_arena_print(&task->arena, "%s", from->name);
        c->planned->face = kt_arena_print(&task->arena, "%s", from->face);
        c->planned->reference = kt_arena_print(&task->arena, "%s", from->reference);
        c->planned->kind = from->kind;
        c->planned->nominal = from->nominal;
        c->planned->optional_lower_limit_case = from->optional_lower_limit_case;
        c->planned->optional_upper_limit_case = from->optional_upper_limit_case;
        c->planned->lower_limit = from->lower_limit;
        c->planned->upper_limit = from->upper_limit;
        c->scans = KT_TASK_TAKE(task, uint32_t, task->input_count);
        c->values = KT_TASK_TAKE(task, double, task->input_count);
    }
}

static bool add_values(Katachi__V1__BatchResult *batch, const Katachi__V1__InspectResult *result) {
    for (size_t i = 0; i < result->n_dimensions; i++) {
        const Katachi__V1__Dimension *d = result->dimensions[i];
        if (result->n_dimensions != batch->n_characteristics ||
            !kt_same(d->name, batch->characteristics[i]->planned->name)) {
            return false;
        }
        Katachi__V1__BatchCharacteristic *c = batch->characteristics[i];
        if (d->status != KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_UNMEASURED) {
            c->scans[c->n_scans++] = (uint32_t)batch->n_scans - 1;
            c->values[c->n_values++] = d->measured;
            c->failed += !d->pass;
        }
    }
    return true;
}

// The nominal and the plan are listed once, with the first scan.
static void add_files(kt_task *task, Katachi__V1__InspectionRecord *all,
                      const Katachi__V1__InspectionRecord *own) {
    for (size_t i = all->n_files ? 1 : own->n_files; i-- > 0;) {
        Katachi__V1__InspectedFile *file = KT_TASK_APPEND(task, all, files, inspected_file);
        file->role = kt_arena_print(&task->arena, "%s", own->files[i]->role);
        file->name = kt_arena_print(&task->arena, "%s", own->files[i]->name);
        file->units = kt_arena_print(&task->arena, "%s", own->files[i]->units);
        file->sha256 = kt_arena_print(&task->arena, "%s", own->files[i]->sha256);
    }
}

static bool add_result(kt_task *task, Katachi__V1__BatchResult *batch, Katachi__V1__BatchScan *scan,
                       const Katachi__V1__InspectResult *result, kt_error *error) {
    if (result->record && result->record->n_files > 0 && result->deviation && batch->n_characteristics == 0) {
        add_characteristics(task, batch, result);
    }
    if (!result->record || result->record->n_files == 0 || !result->deviation || !add_values(batch, result)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: it was not inspected by the same plan as the others",
                       scan->name);
    }
    scan->verdict = result->verdict;
    scan->summary = kt_arena_print(&task->arena, "%s", result->summary);
    // A batch has no other place for a scan's notes.
    for (size_t i = 0; i < result->n_notes; i++) {
        scan->summary = kt_arena_print(&task->arena, "%s %s", scan->summary, result->notes[i]);
    }
    if (result->match == KATACHI__V1__SCAN_MATCH__SCAN_MATCH_SAME_PART) {
        scan->coverage = result->coverage;
        scan->least = result->deviation->least;
        scan->greatest = result->deviation->greatest;
    }
    add_files(task, batch->record, result->record);
    return true;
}

static bool add_scan(kt_task *task, Katachi__V1__BatchResult *batch, const kt_task_input *input,
                     kt_error *error) {
    Katachi__V1__BatchScan *scan = KT_TASK_APPEND(task, batch, scans, batch_scan);
    scan->name = kt_arena_print(&task->arena, "%s", input->name);
    bool done = true;
    if (input->path) {
        kt_arena arena = {0};
        const ProtobufCMessage *result =
            kt_message_read(&arena, KT_DESCRIPTOR(inspect_result), input->path, KT_KIND_INSPECTION, error);
        done = result && add_result(task, batch, scan, KT_AS(inspect_result, result), error);
        kt_arena_free(&arena);
    } else {
        scan->summary = kt_arena_print(&task->arena, "%s", input->failure);
    }
    batch->passed += scan->verdict == KATACHI__V1__VERDICT__VERDICT_PASS;
    batch->failed += scan->verdict == KATACHI__V1__VERDICT__VERDICT_FAIL;
    batch->incomplete += scan->verdict == KATACHI__V1__VERDICT__VERDICT_INCOMPLETE;
    batch->unreadable += scan->verdict == KATACHI__V1__VERDICT__VERDICT_UNSPECIFIED;
    return done;
}

static void add_capability(Katachi__V1__BatchCharacteristic *c) {
    const kt_capability found = kt_capability_of(c->values, c->n_values, kt_dimension_lower(c->planned),
                                                 kt_dimension_upper(c->planned));
    c->mean = found.mean;
    c->standard_deviation = found.deviation;
    if (isfinite(found.cp)) {
        c->optional_cp_case = KATACHI__V1__BATCH_CHARACTERISTIC__OPTIONAL_CP_CP;
        c->cp = found.cp;
    }
    if (isfinite(found.cpk)) {
        c->optional_cpk_case = KATACHI__V1__BATCH_CHARACTERISTIC__OPTIONAL_CPK_CPK;
        c->cpk = found.cpk;
    }
}

static void conclude(kt_task *task, Katachi__V1__BatchResult *batch) {
    const size_t inspected = batch->n_scans - batch->unreadable;
    for (size_t i = 0; i < batch->n_characteristics; i++) {
        add_capability(batch->characteristics[i]);
    }
    batch->yield = batch->passed / (double)inspected;
    batch->verdict = batch->failed                     ? KATACHI__V1__VERDICT__VERDICT_FAIL
                     : batch->passed == batch->n_scans ? KATACHI__V1__VERDICT__VERDICT_PASS
                                                       : KATACHI__V1__VERDICT__VERDICT_INCOMPLETE;
    batch->summary = kt_arena_print(
        &task->arena, "Yield %.1f%%: %u of %zu passed, %u failed%s%s.", 100 * batch->yield, batch->passed,
        inspected, batch->failed,
        batch->incomplete ? kt_arena_print(&task->arena, ", %u incomplete", batch->incomplete) : "",
        batch->unreadable
            ? kt_arena_print(&task->arena, "; %u more could not be inspected", batch->unreadable)
            : "");
    if (batch->verdict != KATACHI__V1__VERDICT__VERDICT_PASS) {
        KT_TASK_CAVEAT(task, "%s", batch->summary);
    }
}

bool kt_handle_batch(kt_task *task, kt_error *error) {
    Katachi__V1__BatchResult *batch = KT_AS(batch_result, task->result);
    batch->record = KT_TASK_NEW(task, inspection_record);
    batch->record->options = KT_AS(inspect_parameters, task->parameters);
    batch->record->version = KATACHI_VERSION;
    for (size_t i = 0; i < task->input_count; i++) {
        if (!add_scan(task, batch, &task->inputs[i], error)) {
            return false;
        }
    }
    // The nominal or the plan is then the likely cause.
    if (batch->unreadable == batch->n_scans) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s",
                       batch->n_scans ? batch->scans[0]->summary : "there are no scans");
    }
    conclude(task, batch);
    for (size_t i = 0; i < task->output_count; i++) {
        kt_output output;
        if (!kt_output_open(&output, task->outputs[i].path, error)) {
            return false;
        }
        (kt_same(task->outputs[i].format, "csv") ? kt_table_of_batch : kt_report_batch)(output.stream, batch);
        if (!kt_output_commit(&output, error)) {
            return false;
        }
    }
    return true;
}
