#include "services/comparison/inspection/inspection.h"

#include "services/comparison/inspection/thin_walls.h"

static const double EDGE_BAND = 2; // spacings
// Of the nominal's size: a very coarse scan does not excuse whatever is near an edge.
static const double WIDEST_EDGE_BAND = 0.02;
// A scan with more fixture than part in it still matches if it covers this share of the nominal.
static const double MATCHING_COVERAGE = 0.5;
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

// A face aims at the middle of its limits, and the narrower those are the more it counts. A hole that is too
// wide is out all round; where it alone holds the pose, as in a flange, the fit would slide until one side of
// it is in, and the hole would seem moved. So it aims at its own size.
static kt_face_aim aim_of(const kt_face *face, const kt_face_fit *fit, kt_limits limits, double tolerance) {
    const double half = (limits.upper - limits.lower) / 2;
    const bool resized =
        kt_face_has_diameter(face) && fit->fitted && fit->differs && fit->coverage >= MATCHING_COVERAGE;
    const double excess = (fit->surface.radius - face->surface.radius) * (face->surface.concave ? -1 : 1);
    return (kt_face_aim){resized ? excess : limits.lower + half, tolerance / half};
}

// The alignment took every face to be as drawn, with the same limits either way.
static bool fit_to_limits(kt_inspection *inspection, const kt_pairing *pairing,
                          const kt_inspection_plan *plan, kt_inspection_options options, kt_error *error) {
    const kt_nominal *nominal = pairing->nominal;
    const double tolerance = (plan->general.upper - plan->general.lower) / 2;
    kt_face_aim *aims = KT_NEW(kt_face_aim, nominal->face_count);
    if (!aims) {
        return KT_FAIL_MEMORY(error);
    }
    double slack = 0;
    double narrowest = INFINITY;
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        const kt_limits limits = plan->of_faces[f];
        aims[f] = aim_of(&nominal->faces[f], &inspection->fits.items[f], limits, tolerance);
        const bool usual = limits.lower == -tolerance && limits.upper == tolerance;
        slack = fmax(slack, (2 * fabs(aims[f].excess) + (usual ? 0 : pairing->tolerance)) *
                                fmax(1, aims[f].strictness));
        narrowest = fmin(narrowest, limits.upper - limits.lower);
    }
    kt_transform *transform = &inspection->alignment.transform;
    kt_transform fitted = *transform;
    const kt_pairing aiming = {nominal, pairing->cloud, tolerance, aims};
    const bool done =
        slack < tolerance || kt_pose_refine(&fitted, &aiming, kt_sampled(pairing->cloud, UINT32_MAX), slack);
    free(aims);
    if (!done || kt_pose_difference(pairing->cloud, transform, &fitted) < NEGLIGIBLE * narrowest / 2) {
        return done || KT_FAIL_MEMORY(error);
    }
    *transform = fitted;
    return survey(inspection, pairing, plan, options, error);
}

// Whether much of the nominal is seen, and in tolerance: the rest of the scan is then its surroundings.
static bool holds_the_part(const kt_inspection *inspection) {
    const kt_cloud *cloud = inspection->deviation.cloud;
    double within = 0;
    for (uint32_t p = 0; p < cloud->count; p++) {
        within += kt_point_lies_on_part(&inspection->deviation.points[p]);
    }
    const double share = within * cloud->point_area / inspection->deviation.nominal->measures.area;
    return fmin(share, inspection->fits.coverage) >= MATCHING_COVERAGE;
}

// One large face may be much of the area and next to none of the checks, so both must be seen.
static bool is_incomplete(const kt_inspection *inspection, const kt_inspection_plan *plan,
                          kt_inspection_options options) {
    double seen = 0;
    for (size_t c = 0; c < plan->checks.count; c++) {
        seen += inspection->measurements[c].outcome != KT_OUTCOME_UNSEEN;
    }
    return options.nominal_in_doubt || inspection->alignment.either_side ||
           inspection->fits.coverage < options.least_coverage ||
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

bool kt_inspect(kt_inspection *inspection, const kt_nominal *nominal, kt_cloud *cloud,
                const kt_inspection_plan *plan, kt_inspection_options options, kt_progress *progress,
                kt_error *error) {
    *inspection = (kt_inspection){.measurements = KT_NEW(kt_measurement, plan->checks.count)};
    const kt_pairing pairing = {nominal, cloud, fmax(fabs(plan->general.lower), fabs(plan->general.upper)),
                                NULL};
    kt_alignment *alignment = &inspection->alignment;
    kt_progress_report(progress, "aligning", 0.2);
    if (!(inspection->measurements || KT_FAIL_MEMORY(error)) ||
        !kt_align(alignment, nominal, cloud, pairing.tolerance, error)) {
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
    if (same_part && !fit_to_limits(inspection, &pairing, plan, options, error)) {
        return false;
    }
    kt_covariance frame = kt_best_fit_covariance(&inspection->deviation);
    if (same_part && plan->align_by_datums &&
        !(kt_datums_align(&alignment->transform, &frame, &plan->datums, nominal, &inspection->fits, error) &&
          survey(inspection, &pairing, plan, options, error))) {
        return false;
    }
    inspection->sides_in_doubt =
        !cloud->oriented && kt_has_walls_under(nominal, plan->general.upper - plan->general.lower);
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
