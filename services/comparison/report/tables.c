// Results as CSV.
#include "common/formats/table.h"
#include "common/messaging/message.h"
#include "services/comparison/report/html.h"
#include "services/comparison/report/report.h"

// Each begins with its comma. What is not finite is an empty field.
static void write_numbers(FILE *stream, const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        char text[KT_NUMBER_SIZE];
        fprintf(stream, ",%s",
                !isfinite(numbers[i]) ? "" : kt_number_print(text, round(numbers[i] * 1e6) / 1e6 + 0.0));
    }
}

static void write_planned(FILE *stream, const Katachi__V1__Dimension *d) {
    kt_field_write(stream, d->name);
    fprintf(stream, ",%s,%s,%s", kt_enum_word_of(KT_DESCRIPTOR(dimension_kind), (int)d->kind).text, d->face,
            d->reference);
    write_numbers(stream, (double[]){d->nominal, kt_dimension_lower(d), kt_dimension_upper(d)}, 3);
}

static void write_finding(FILE *stream, const char *name, const char *kind, const char *face, double value,
                          const double *place) {
    fprintf(stream, "%s,%s,%s,,,,", name, kind, face);
    write_numbers(stream, (double[]){value, NAN}, 2);
    fputs(",fail,", stream);
    write_numbers(stream, place, 3);
    fputs("\r\n", stream);
}

void kt_table_of_scan(FILE *stream, const Katachi__V1__InspectResult *result) {
    const Katachi__V1__DeviationStatistics *all = result->deviation;
    fputs(KT_CSV_MARK "name,kind,face,reference,nominal,lower limit,upper limit,"
                      "measured,uncertainty,status,remark,x,y,z\r\n",
          stream);
    kt_field_write(stream, result->record->files[0]->name);
    fprintf(stream, ",verdict,,,,,,,,%s,", kt_verdict_word(result->verdict));
    kt_field_write(stream, result->summary);
    fputs(",,,\r\nwhole surface,profile,,", stream);
    write_numbers(stream,
                  (double[]){0, all->lower_limit, all->upper_limit,
                             -all->least > all->greatest ? all->least : all->greatest, 2 * result->noise},
                  5);
    const bool matched = result->match == KATACHI__V1__SCAN_MATCH__SCAN_MATCH_SAME_PART;
    fprintf(stream, ",%s,%.0f%% of it seen,,,\r\n",
            result->area_count                                                        ? "fail"
            : !matched || result->verdict == KATACHI__V1__VERDICT__VERDICT_INCOMPLETE ? "not measured"
                                                                                      : "pass",
            floor(100 * result->coverage));
    for (size_t i = 0; i < result->n_dimensions; i++) {
        const Katachi__V1__Dimension *d = result->dimensions[i];
        write_planned(stream, d);
        write_numbers(
            stream,
            d->optional_measured_case ? (double[]){d->measured, d->uncertainty} : (double[]){NAN, NAN}, 2);
        fprintf(stream, ",%s,%s,,,\r\n", d->pass ? "pass" : *d->remark ? "not measured" : "fail", d->remark);
    }
    for (size_t i = 0; i < result->n_areas; i++) {
        write_finding(stream, "out of tolerance", "area", result->areas[i]->face, result->areas[i]->peak,
                      result->areas[i]->peak_place);
    }
    for (size_t i = 0; i < result->n_missing_features; i++) {
        const Katachi__V1__OddFeature *feature = result->missing_features[i];
        write_finding(stream, feature->name, "missing", feature->name, NAN, feature->place);
    }
    for (size_t i = 0; i < result->n_extra_features; i++) {
        const Katachi__V1__OddFeature *feature = result->extra_features[i];
        write_finding(stream, feature->name, "extra", "", feature->size, feature->place);
    }
}

void kt_table_of_batch(FILE *stream, const Katachi__V1__BatchResult *batch) {
    fputs(KT_CSV_MARK "name,kind,face,reference,nominal,lower limit,upper limit,"
                      "measured count,failed count,mean,standard deviation,cp,cpk",
          stream);
    for (size_t s = 0; s < batch->n_scans; s++) {
        fputc(',', stream);
        kt_field_write(stream, batch->scans[s]->name);
    }
    fputs("\r\nverdict,verdict,,,,,,,,,,,", stream);
    for (size_t s = 0; s < batch->n_scans; s++) {
        fprintf(stream, ",%s", kt_verdict_word(batch->scans[s]->verdict));
    }
    for (size_t i = 0; fputs("\r\n", stream), i < batch->n_characteristics; i++) {
        const Katachi__V1__BatchCharacteristic *c = batch->characteristics[i];
        write_planned(stream, c->planned);
        write_numbers(stream,
                      (double[]){(double)c->n_values, c->failed, c->n_values ? c->mean : NAN,
                                 c->n_values > 1 ? c->standard_deviation : NAN,
                                 c->optional_cp_case ? c->cp : NAN, c->optional_cpk_case ? c->cpk : NAN},
                      6);
        for (size_t s = 0, next = 0; s < batch->n_scans; s++) {
            write_numbers(
                stream, next < c->n_values && c->scans[next] == s ? &c->values[next++] : (double[]){NAN}, 1);
        }
    }
}
