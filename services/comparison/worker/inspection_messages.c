#include "services/comparison/worker/inspection_messages.h"

#include "common/formats/regions_file.h"

enum {
    MOST_AREAS = 1000
};

#define TEXT(task, ...) kt_arena_print(&(task)->arena, __VA_ARGS__)

bool kt_task_load_nominal(kt_loaded_nominal *loaded, const kt_task_input *input, kt_error *error) {
    if (!kt_regions_read(&loaded->manifold, &loaded->regions, input->path, input->name, error)) {
        return false;
    }
    if (!kt_nominal_prepare(&loaded->nominal, &loaded->manifold, &loaded->regions, error)) {
        kt_error_prefix(error, "%s", input->name);
        return false;
    }
    return true;
}

void kt_loaded_nominal_free(kt_loaded_nominal *loaded) {
    kt_nominal_free(&loaded->nominal);
    kt_regions_free(&loaded->regions);
    kt_manifold_free(&loaded->manifold);
}

bool kt_check_length_option(const char *flag, double value, kt_error *error) {
    return (value >= 0 && value < 1e9) ||
           KT_FAIL(error, KT_ERROR_INPUT, "--%s is %g; give a positive length", flag, value);
}

void kt_task_fill_face(kt_task *task, Katachi__V1__NominalFace *message, const kt_face *face) {
    message->name = TEXT(task, "%s", face->name);
    KT_TASK_SET_POINT(task, message, center, face->centre);
    message->area = face->area;
}

void kt_task_fill_check(kt_task *task, Katachi__V1__Dimension *message, const kt_nominal *nominal,
                        const kt_check *check) {
    _Static_assert(KT_CHECK_COAXIALITY + 1 == KATACHI__V1__DIMENSION_KIND__DIMENSION_KIND_COAXIALITY,
                   "the kinds are in one order");
    message->name = TEXT(task, "%s", check->name);
    message->kind = (Katachi__V1__DimensionKind)(check->kind + 1);
    message->face = TEXT(task, "%s", nominal->faces[check->face].name);
    message->reference =
        TEXT(task, "%s", check->reference == KT_NONE ? "" : nominal->faces[check->reference].name);
    message->nominal = check->nominal;
    if (isfinite(check->limits.lower)) {
        message->optional_lower_limit_case = KATACHI__V1__DIMENSION__OPTIONAL_LOWER_LIMIT_LOWER_LIMIT;
        message->lower_limit = check->limits.lower;
    }
    if (isfinite(check->limits.upper)) {
        message->optional_upper_limit_case = KATACHI__V1__DIMENSION__OPTIONAL_UPPER_LIMIT_UPPER_LIMIT;
        message->upper_limit = check->limits.upper;
    }
}

char **kt_task_datum_names(kt_task *task, const kt_nominal *nominal, const kt_datums *datums) {
    char **names = KT_TASK_TAKE(task, char *, datums->count);
    for (uint32_t i = 0; i < datums->count; i++) {
        names[i] = TEXT(task, "%s", nominal->faces[datums->faces[i]].name);
    }
    return names;
}

static void fill_measurement(kt_task *task, Katachi__V1__Dimension *message, const kt_measurement *found) {
    static const char *const remarks[] = {[KT_OUTCOME_PASS] = "",
                                          [KT_OUTCOME_FAIL] = "",
                                          [KT_OUTCOME_UNSEEN] = "not seen",
                                          [KT_OUTCOME_TOO_SMALL] = "too small for the scan",
                                          [KT_OUTCOME_TOO_UNCERTAIN] = "too uncertain"};
    message->pass = found->outcome == KT_OUTCOME_PASS;
    message->status = message->pass ? KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_PASS
                      : found->outcome == KT_OUTCOME_FAIL
                          ? KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_FAIL
                          : KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_UNMEASURED;
    message->remark = TEXT(task, "%s", remarks[found->outcome]);
    message->coverage = found->coverage;
    if (!isnan(found->value)) {
        message->optional_measured_case = KATACHI__V1__DIMENSION__OPTIONAL_MEASURED_MEASURED;
        message->measured = found->value;
        message->uncertainty = found->uncertainty;
    }
}

static Katachi__V1__DeviationStatistics *statistics_of(kt_task *task, const kt_deviation_statistics *all,
                                                       kt_limits limits) {
    Katachi__V1__DeviationStatistics *message = KT_TASK_NEW(task, deviation_statistics);
    message->lower_limit = limits.lower;
    message->upper_limit = limits.upper;
    message->mean = all->mean;
    message->standard_deviation = all->deviation;
    message->rms = all->rms;
    message->least = all->least;
    message->greatest = all->greatest;
    message->points_within = all->state_counts[KT_POINT_WITHIN];
    message->points_out = all->state_counts[KT_POINT_OUT];
    message->spike_points = all->state_counts[KT_POINT_SPIKE];
    message->rounded_edge_points = all->state_counts[KT_POINT_ROUNDED_EDGE];
    message->fixture_points = all->state_counts[KT_POINT_FIXTURE];
    message->histogram_low = all->histogram_range.lower;
    message->histogram_high = all->histogram_range.upper;
    KT_TASK_SET_LIST(task, message, histogram, all->histogram, KT_HISTOGRAM_BINS);
    return message;
}

static void add_findings(kt_task *task, Katachi__V1__InspectResult *result, const kt_inspection *inspection) {
    const kt_face *faces = inspection->deviation.nominal->faces;
    result->area_count = inspection->failed_areas;
    for (size_t i = 0; i < inspection->areas.list.count; i++) {
        const kt_area *area = &inspection->areas.list.items[i];
        if ((area->fixture ? result->n_fixtures : result->n_areas) < MOST_AREAS) {
            Katachi__V1__DeviantArea *message = area->fixture
                                                    ? KT_TASK_APPEND(task, result, fixtures, deviant_area)
                                                    : KT_TASK_APPEND(task, result, areas, deviant_area);
            message->face = TEXT(task, "%s", faces[area->face].name);
            message->area = area->area;
            message->extent = area->extent;
            message->peak = area->peak;
            KT_TASK_SET_POINT(task, message, center, area->centre);
            KT_TASK_SET_POINT(task, message, peak_place, area->peak_place);
        }
    }
    for (size_t i = 0; i < inspection->features.count; i++) {
        const kt_odd_feature *feature = &inspection->features.items[i];
        const bool extra = feature->face == KT_NONE;
        Katachi__V1__OddFeature *message = extra
                                               ? KT_TASK_APPEND(task, result, extra_features, odd_feature)
                                               : KT_TASK_APPEND(task, result, missing_features, odd_feature);
        message->name = TEXT(task, "%s", extra ? feature->shape : faces[feature->face].name);
        message->size = feature->size;
        KT_TASK_SET_POINT(task, message, place, feature->place);
    }
}

static char *mismatch_summary(kt_task *task, const kt_alignment *alignment) {
    if (alignment->match == KT_MATCH_OTHER_PART) {
        return TEXT(task, "This is a scan of another part: at best %.0f%% of it lies near the nominal.",
                    100 * alignment->near_share);
    }
    const double scale = alignment->scale;
    const char *unit = scale == 25.4    ? "in"
                       : scale == 10    ? "cm"
                       : scale == 1000  ? "m"
                       : scale == 304.8 ? "ft"
                       : scale == 0.001 ? "um"
                                        : NULL;
    return TEXT(task, "The scan is in other units: it fits the nominal when multiplied by %.4g. %s%s.", scale,
                unit ? "Give --units " : "Check the units of both files", unit ? unit : "");
}

static const char *failure_summary(kt_task *task, const Katachi__V1__InspectResult *result,
                                   const kt_inspection *inspection) {
    const char *text = "";
    if (result->n_missing_features > 0) {
        text = TEXT(task, "%s is missing. ", result->missing_features[0]->name);
    }
    if (result->n_extra_features > 0) {
        text = TEXT(task, "%sThere is an extra %s. ", text, result->extra_features[0]->name);
    }
    for (size_t i = 0; i < result->n_dimensions; i++) {
        const Katachi__V1__Dimension *d = result->dimensions[i];
        if (d->status == KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_FAIL) {
            const bool over = d->measured > kt_dimension_upper(d);
            text = TEXT(task, "%s%s is %.5g, %s its limit of %.5g%s. ", text, d->name, d->measured,
                        over ? "over" : "under", over ? d->upper_limit : d->lower_limit,
                        inspection->failed_checks > 1
                            ? TEXT(task, " (%u characteristics fail)", inspection->failed_checks)
                            : "");
            break;
        }
    }
    return result->n_areas == 0 ? text
                                : TEXT(task, "%s%u %s out of tolerance, by up to %+.3g mm at %s. ", text,
                                       result->area_count, result->area_count == 1 ? "area is" : "areas are",
                                       result->areas[0]->peak, result->areas[0]->face);
}

static char *summary_of(kt_task *task, const Katachi__V1__InspectResult *result,
                        const kt_inspection *inspection) {
    const char *finding = inspection->verdict == KT_VERDICT_FAIL   ? failure_summary(task, result, inspection)
                          : inspection->verdict == KT_VERDICT_PASS ? "All that was measured is in tolerance. "
                          : *kt_task_input_of(task, "nominal")->doubt
                              ? "The nominal is in doubt, so there is no pass. "
                          : inspection->alignment.either_side
                              ? "The mesh fits one side of a sheet, and inside out fits the other side "
                                "better, so there is no pass; check which way it faces. "
                              : "Too little was measured for a pass. ";
    return TEXT(task, "%sThe scan covers %.0f%% of the nominal and measures %zu of %zu characteristics.",
                finding, floor(100 * result->coverage + 0.05),
                result->n_dimensions - inspection->unmeasured_checks, result->n_dimensions);
}

void kt_task_fill_inspection(kt_task *task, Katachi__V1__InspectResult *result,
                             const kt_inspection *inspection, const kt_inspection_plan *plan) {
    static const Katachi__V1__Verdict verdicts[] = {[KT_VERDICT_PASS] = KATACHI__V1__VERDICT__VERDICT_PASS,
                                                    [KT_VERDICT_FAIL] = KATACHI__V1__VERDICT__VERDICT_FAIL,
                                                    [KT_VERDICT_INCOMPLETE] =
                                                        KATACHI__V1__VERDICT__VERDICT_INCOMPLETE};
    static const Katachi__V1__ScanMatch matches[] = {
        [KT_MATCH_SAME_PART] = KATACHI__V1__SCAN_MATCH__SCAN_MATCH_SAME_PART,
        [KT_MATCH_OTHER_PART] = KATACHI__V1__SCAN_MATCH__SCAN_MATCH_OTHER_PART,
        [KT_MATCH_OTHER_UNITS] = KATACHI__V1__SCAN_MATCH__SCAN_MATCH_OTHER_UNITS};
    const kt_nominal *nominal = inspection->deviation.nominal;
    result->verdict = verdicts[inspection->verdict];
    result->match = matches[inspection->alignment.match];
    result->suggested_scale = inspection->alignment.scale;
    result->n_transform = 16;
    result->transform = KT_TASK_TAKE(task, double, result->n_transform);
    kt_transform_to_matrix(result->transform, &inspection->alignment.transform);
    result->n_datums = plan->datums.count;
    result->datums = kt_task_datum_names(task, nominal, &plan->datums);
    result->aligned_by_datums = plan->align_by_datums;
    result->coverage = inspection->fits.coverage;
    result->noise = inspection->deviation.noise;
    result->point_spacing = inspection->deviation.cloud->spacing;
    result->edge_band = inspection->deviation.edge_band;
    result->edge_depth = inspection->deviation.edge_depth;
    result->deviation = statistics_of(task, &inspection->statistics, plan->general);
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        Katachi__V1__NominalFace *face = KT_TASK_APPEND(task, result, faces, nominal_face);
        kt_task_fill_face(task, face, &nominal->faces[f]);
        face->coverage = inspection->fits.items[f].coverage;
    }
    if (inspection->alignment.match != KT_MATCH_SAME_PART) {
        result->summary = mismatch_summary(task, &inspection->alignment);
        return;
    }
    for (size_t c = 0; c < plan->checks.count; c++) {
        Katachi__V1__Dimension *dimension = KT_TASK_APPEND(task, result, dimensions, dimension);
        kt_task_fill_check(task, dimension, nominal, &plan->checks.items[c]);
        fill_measurement(task, dimension, &inspection->measurements[c]);
    }
    add_findings(task, result, inspection);
    kt_task_add_notes(task, result, inspection, plan);
    result->summary = summary_of(task, result, inspection);
}
