#include "services/comparison/inspection/inspection.h"

static const double EDGE_BAND = 2; // spacings
// Of the nominal's size: a very coarse scan does not excuse whatever is near an edge.
static const double WIDEST_EDGE_BAND = 0.02;
// A scan with more fixture than part in it still matches if it covers this share of the nominal.
static const double MATCHING_COVERAGE = 0.5;
// With this share of it near the nominal, a mesh faces the right way. Reversed, it must do clearly better.
static const double CLEAR_MATCH = 0.8;
static const double REVERSAL_MARGIN = 0.1;
// Of the tolerance: a change of pose that is not worth measuring everything again.
static const double NEGLIGIBLE = 0.02;

kt_inspection_options kt_inspection_defaults(void) {
    return (kt_inspection_options){.edge_band = -1, .fixture_height = INFINITY, .least_coverage = 0.25};
}

static void free_survey(kt_inspection *inspection) {
    kt_deviation_free(&inspection->deviation);
    kt_areas_free(&inspection->areas);
    kt_face_fits_free(&inspection->fits);
}

static bool survey(kt_inspection *inspection, const kt_pairing *pairing, const kt_inspection_plan *plan,
                   kt_inspection_options options, kt_error *error) {
    const kt_cloud *cloud = pairing->cloud;
    const double spacing = fmax(cloud->sparse ? 0 : cloud->spacing, pairing->nominal->scan_spacing);
    const double usual_band = fmin(EDGE_BAND * spacing, WIDEST_EDGE_BAND * pairing->nominal->size);
    free_survey(inspection);
    return kt_deviation_measure(&inspection->deviation, pairing, &inspection->alignment.transform,
                                plan->of_faces, options.edge_band < 0 ? usual_band : options.edge_band,
                                error) &&
           kt_areas_find(&inspection->areas, &inspection->deviation, options.fixture_height, error) &&
           kt_faces_fit(&inspection->fits, &inspection->deviation, error);
}

// A hole that is too wide is out of tolerance all round. Where it alone holds the pose, as in a flange, the
// fit slides until one side of it is in, and the hole seems moved. So the fit is made again with each such
// size allowed for.
static bool centre_on_wrong_sizes(kt_inspection *inspection, const kt_pairing *pairing,
                                  const kt_inspection_plan *plan, kt_inspection_options options,
                                  kt_error *error) {
    const kt_nominal *nominal = pairing->nominal;
    double *allowances = KT_NEW(double, nominal->face_count);
    if (!allowances) {
        return KT_FAIL_MEMORY(error);
    }
    double greatest = 0;
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        const kt_face *face = &nominal->faces[f];
        const kt_face_fit *fit = &inspection->fits.items[f];
        if (face->surface.kind == KT_SURFACE_CYLINDER && face->whole && fit->fitted && fit->differs &&
            fit->coverage >= MATCHING_COVERAGE) {
            allowances[f] = (fit->surface.radius - face->surface.radius) * (face->surface.concave ? -1 : 1);
            greatest = fmax(greatest, fabs(allowances[f]));
        }
    }
    kt_transform *transform = &inspection->alignment.transform;
    kt_transform centred = *transform;
    const kt_pairing allowing = {nominal, pairing->cloud, pairing->tolerance, allowances};
    const bool done =
        greatest < pairing->tolerance / 2 ||
        kt_pose_refine(&centred, &allowing, kt_sampled(pairing->cloud, UINT32_MAX), 2 * greatest);
    free(allowances);
    if (!done || kt_pose_difference(pairing->cloud, transform, &centred) < NEGLIGIBLE * pairing->tolerance) {
        return done || KT_FAIL_MEMORY(error);
    }
    *transform = centred;
    return survey(inspection, pairing, plan, options, error);
}

// Whether much of the nominal is seen, and in tolerance: the rest of the scan is then its surroundings.
static bool holds_the_part(const kt_inspection *inspection) {
    const kt_cloud *cloud = inspection->deviation.cloud;
    double within = 0;
    for (uint32_t p = 0; p < cloud->count; p++) {
        within += kt_point_lies_on_part(&inspection->deviation.points[p]);
    }
    const double share =
        within * cloud->spacing * cloud->spacing / inspection->deviation.nominal->measures.area;
    return fmin(share, inspection->fits.coverage) >= MATCHING_COVERAGE;
}

// One large face may be much of the area and next to none of the checks, so both must be seen.
static bool is_incomplete(const kt_inspection *inspection, const kt_inspection_plan *plan,
                          kt_inspection_options options) {
    double seen = 0;
    for (size_t c = 0; c < plan->checks.count; c++) {
        seen += inspection->measurements[c].outcome != KT_OUTCOME_UNSEEN;
    }
    return options.nominal_in_doubt || inspection->fits.coverage < options.least_coverage ||
           seen < options.least_coverage * (double)plan->checks.count ||
           (inspection->unmeasured_checks > 0 &&
            (options.complete || inspection->unmeasured_checks == plan->checks.count));
}

static void judge(kt_inspection *inspection, const kt_inspection_plan *plan, kt_inspection_options options,
                  const kt_covariance *frame) {
    const bool same_part = inspection->alignment.match == KT_MATCH_SAME_PART;
#pragma omp parallel for schedule(dynamic)
    for (size_t c = 0; c < plan->checks.count; c++) {
        inspection->measurements[c] =
            same_part
                ? kt_check_measure(&plan->checks.items[c], &inspection->deviation, &inspection->fits, frame)
                : (kt_measurement){KT_OUTCOME_UNSEEN, NAN, NAN, 0};
    }
    for (size_t c = 0; c < plan->checks.count; c++) {
        inspection->failed_checks += inspection->measurements[c].outcome == KT_OUTCOME_FAIL;
        inspection->unmeasured_checks += inspection->measurements[c].outcome > KT_OUTCOME_FAIL;
    }
    for (size_t a = 0; a < inspection->areas.list.count; a++) {
        inspection->failed_areas += !inspection->areas.list.items[a].fixture;
    }
    inspection->verdict = !same_part || inspection->failed_areas + inspection->failed_checks > 0
                              ? KT_VERDICT_FAIL
                          : is_incomplete(inspection, plan, options) ? KT_VERDICT_INCOMPLETE
                                                                     : KT_VERDICT_PASS;
}

// Some scanners' programs wind their triangles the other way, and an open mesh does not show it.
static bool align_either_way(kt_alignment *alignment, const kt_pairing *pairing, kt_cloud *cloud,
                             kt_error *error) {
    if (!kt_align(alignment, pairing, error)) {
        return false;
    }
    if (!cloud->open || alignment->match == KT_MATCH_OTHER_UNITS || alignment->near_share >= CLEAR_MATCH) {
        return true;
    }
    kt_alignment other;
    kt_cloud_reverse(cloud);
    if (!kt_align(&other, pairing, error)) {
        return false;
    }
    if (other.match == KT_MATCH_SAME_PART && other.near_share >= CLEAR_MATCH + REVERSAL_MARGIN) {
        *alignment = other;
    } else {
        kt_cloud_reverse(cloud);
    }
    return true;
}

bool kt_inspect(kt_inspection *inspection, const kt_nominal *nominal, kt_cloud *cloud,
                const kt_inspection_plan *plan, kt_inspection_options options, kt_progress *progress,
                kt_error *error) {
    *inspection = (kt_inspection){.measurements = KT_NEW(kt_measurement, plan->checks.count)};
    const kt_pairing pairing = {nominal, cloud, fmax(fabs(plan->general.lower), fabs(plan->general.upper)),
                                NULL};
    kt_alignment *alignment = &inspection->alignment;
    kt_progress_report(progress, "aligning", 0.2);
    if (!(inspection->measurements || KT_FAIL_MEMORY(error)) ||
        !align_either_way(alignment, &pairing, cloud, error)) {
        return false;
    }
    kt_progress_report(progress, "measuring", 0.5);
    if (!survey(inspection, &pairing, plan, options, error)) {
        return false;
    }
    if (alignment->match == KT_MATCH_OTHER_PART && holds_the_part(inspection)) {
        alignment->match = KT_MATCH_SAME_PART;
    }
    const bool same_part = alignment->match == KT_MATCH_SAME_PART;
    if (same_part && !centre_on_wrong_sizes(inspection, &pairing, plan, options, error)) {
        return false;
    }
    kt_covariance frame = kt_best_fit_covariance(&inspection->deviation);
    if (same_part && plan->align_by_datums &&
        !(kt_datums_align(&alignment->transform, &frame, &plan->datums, nominal, &inspection->fits, error) &&
          survey(inspection, &pairing, plan, options, error))) {
        return false;
    }
    inspection->statistics = kt_deviation_summarise(&inspection->deviation, plan->general);
    judge(inspection, plan, options, &frame);
    return !same_part || kt_features_find(&inspection->features, &inspection->deviation, &inspection->areas,
                                          &inspection->fits, error);
}

void kt_inspection_free(kt_inspection *inspection) {
    free_survey(inspection);
    KT_LIST_FREE(&inspection->features);
    free(inspection->measurements);
    *inspection = (kt_inspection){0};
}
