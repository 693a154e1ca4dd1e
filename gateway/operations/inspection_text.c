#include "gateway/operations/inspection_text.h"

#include "common/core/words.h"
#include "common/messaging/task_inspection.h"

enum {
    MOST_ROWS = 40,
    MOST_AREAS = 10
};

static const char *verdict_text(Katachi__V1__Verdict verdict) {
    return verdict == KATACHI__V1__VERDICT__VERDICT_PASS         ? "PASS"
           : verdict == KATACHI__V1__VERDICT__VERDICT_FAIL       ? "FAIL"
           : verdict == KATACHI__V1__VERDICT__VERDICT_INCOMPLETE ? "INCOMPLETE"
                                                                 : "ERROR";
}

// Through a table, which takes the control characters out of users' names.
static void print_verdict(FILE *stream, Katachi__V1__Verdict verdict, const char *summary) {
    kt_table table = {0};
    kt_table_row(&table, "%s\t%s", verdict_text(verdict), summary);
    kt_table_print(&table, stream, "ll");
}

static const char *number_cell(kt_arena *arena, bool known, double value) {
    return known ? kt_arena_print(arena, "%.3f", value) : "";
}

static const char *planned_cells(kt_arena *arena, const Katachi__V1__Dimension *d) {
    return kt_arena_print(arena, "%s\t%s\t%s\t%s", d->name,
                          number_cell(arena, kt_dimension_is_size(d), d->nominal),
                          number_cell(arena, d->optional_lower_limit_case, d->lower_limit),
                          number_cell(arena, d->optional_upper_limit_case, d->upper_limit));
}

// The failures, then the sizes that pass.
static void print_dimensions(FILE *stream, const Katachi__V1__InspectResult *result) {
    kt_table table = {0};
    kt_table_row(&table, "characteristic\tnominal\tlower\tupper\tmeasured\t+-\t");
    size_t shown = 0;
    for (int passing = 0; passing < 2; passing++) {
        for (size_t i = 0; i < result->n_dimensions && shown < MOST_ROWS; i++) {
            const Katachi__V1__Dimension *d = result->dimensions[i];
            if (passing ? d->pass && kt_dimension_is_size(d)
                        : d->status == KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_FAIL) {
                kt_table_row(&table, "%s\t%.3f\t%.3f\t%s", planned_cells(&table.arena, d), d->measured,
                             d->uncertainty, d->pass ? "pass" : "FAIL");
                shown++;
            }
        }
    }
    kt_table_print(&table, stream, "lrrrrrl");
    if (shown < result->n_dimensions) {
        fprintf(stream, "and %zu more; --report, --csv and --json list them\n", result->n_dimensions - shown);
    }
    fputc('\n', stream);
}

void kt_print_inspection(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__InspectResult *result = KT_AS(inspect_result, message);
    if (result->n_dimensions > 0) {
        print_dimensions(stream, result);
    }
    for (size_t i = 0; i < result->n_missing_features; i++) {
        fprintf(stream, "Missing: %s at %s\n", result->missing_features[i]->name,
                KT_CELL_POINT(result->missing_features[i], place, 1));
    }
    for (size_t i = 0; i < result->n_extra_features; i++) {
        const Katachi__V1__OddFeature *extra = result->extra_features[i];
        fprintf(stream, "Extra: a %s of %.2f mm at %s\n", extra->name, extra->size,
                KT_CELL_POINT(extra, place, 1));
    }
    for (size_t i = 0; i < result->n_areas && i < MOST_AREAS; i++) {
        const Katachi__V1__DeviantArea *area = result->areas[i];
        fprintf(stream, "Out of tolerance: %.1f mm2 of %s, by %+.3f at %s\n", area->area, area->face,
                area->peak, KT_CELL_POINT(area, peak_place, 1));
    }
    if (result->deviation && result->match == KATACHI__V1__SCAN_MATCH__SCAN_MATCH_SAME_PART) {
        fprintf(stream, "Deviation: %+.3f to %+.3f, mean %+.4f, RMS %.4f; noise %.2g mm\n",
                result->deviation->least, result->deviation->greatest, result->deviation->mean,
                result->deviation->rms, result->noise);
    }
    for (size_t i = 0; i < result->n_notes; i++) {
        fprintf(stream, "Note: %s\n", result->notes[i]);
    }
    print_verdict(stream, result->verdict, result->summary);
}

void kt_print_batch(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__BatchResult *batch = KT_AS(batch_result, message);
    kt_table table = {0};
    kt_table_row(&table, "characteristic\tnominal\tlower\tupper\tmean\tdeviation\tCp\tCpk\tfailed");
    for (size_t i = 0; i < batch->n_characteristics; i++) {
        const Katachi__V1__BatchCharacteristic *c = batch->characteristics[i];
        if (c->planned && (c->failed || (c->n_values && kt_dimension_is_size(c->planned) &&
                                         table.rows.count <= MOST_ROWS))) {
            kt_table_row(&table, "%s\t%.3f\t%s\t%s\t%s\t%u of %zu", planned_cells(&table.arena, c->planned),
                         c->mean,
                         c->n_values > 1 ? kt_arena_print(&table.arena, "%.4f", c->standard_deviation) : "",
                         c->optional_cp_case ? kt_arena_print(&table.arena, "%.2f", c->cp) : "",
                         c->optional_cpk_case ? kt_arena_print(&table.arena, "%.2f", c->cpk) : "", c->failed,
                         c->n_values);
        }
    }
    kt_table_print(&table, stream, "lrrrrrrrr");
    fputc('\n', stream);
    table = (kt_table){0};
    for (size_t i = 0; i < batch->n_scans; i++) {
        const Katachi__V1__BatchScan *scan = batch->scans[i];
        kt_table_row(&table, "%s\t%s\t%s", scan->name, verdict_text(scan->verdict),
                     scan->verdict ? "" : scan->summary);
    }
    kt_table_print(&table, stream, "lll");
    fputc('\n', stream);
    print_verdict(stream, batch->verdict, batch->summary);
}

void kt_print_inspection_plan(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__PlanResult *plan = KT_AS(plan_result, message);
    if (*plan->text) {
        fputs(plan->text, stream);
        return;
    }
    kt_table table = {0};
    kt_table_row(&table, "face\tcentre\tarea\t");
    for (size_t f = 0; f < plan->n_faces; f++) {
        const char *role = "";
        for (size_t i = 0; i < plan->n_datums; i++) {
            role = kt_same(plan->datums[i], plan->faces[f]->name)
                       ? kt_arena_print(&table.arena, "datum %c", (int)('A' + i))
                       : role;
        }
        kt_table_row(&table, "%s\t%s\t%.1f\t%s", plan->faces[f]->name,
                     KT_CELL_POINT(plan->faces[f], center, 2), plan->faces[f]->area, role);
    }
    kt_table_print(&table, stream, "llrl");
    fprintf(stream, "\n%zu characteristic%s of %zu face%s; the surface may deviate by %+g to %+g mm\n",
            plan->n_dimensions, kt_plural(plan->n_dimensions), plan->n_faces, kt_plural(plan->n_faces),
            plan->lower_limit, plan->upper_limit);
}
