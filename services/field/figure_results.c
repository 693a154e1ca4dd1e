// A figure's mesh, and its answers for points.
#include "common/geometry/repair.h"
#include "services/field/bounds.h"
#include "services/field/figure.h"

enum {
    MOST_HALVINGS = 2
};

// In cells. Bounds further apart come from a feather edge or a sliver, and are worth a search.
#define LOOSE 0.045
// In cells. Closed forms are good to rounding. Anything else is a bound.
#define EXACT_SLACK 1e-7
// In cells. A projection that moves the nearest point further has slid to another face.
#define MOST_POLISH 2.0
// An answer beyond this, however it was scaled, is KT_FIELD_FAR.
#define NO_BOUNDARY (KT_FIELD_FAR / 1e3)

static bool build_and_mesh(kt_figure *figure, kt_contour *contour, const kt_figure_source *source,
                           kt_error *error) {
    if (!kt_figure_build(figure, source, error)) {
        return false;
    }
    if (figure->field->unbounded) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "the result is unbounded, since a complement() reaches to infinity; intersect it with "
                       "a finite shape");
    }
    kt_progress_report(source->progress, "meshing", 0.5);
    return kt_contour_build(contour, figure->field, figure->cell, error);
}

bool kt_figure_build_meshed(kt_figure *figure, kt_contour *contour, const kt_figure_source *source,
                            kt_error *error) {
    *contour = (kt_contour){0};
    bool ok = build_and_mesh(figure, contour, source, error);
    for (int i = 0; ok && source->cell == 0 && i < MOST_HALVINGS && kt_contour_lacks_features(contour); i++) {
        kt_figure_source finer = *source;
        finer.cell = figure->cell / 2;
        kt_figure finer_figure = {0};
        kt_contour finer_contour = {0};
        kt_error past_a_limit;
        if (!build_and_mesh(&finer_figure, &finer_contour, &finer, &past_a_limit)) {
            kt_figure_free(&finer_figure);
            break;
        }
        kt_figure_free(figure);
        kt_contour_free(contour);
        *figure = finer_figure;
        *contour = finer_contour;
    }
    if (ok && contour->mesh.triangle_count == 0) {
        ok = contour->strays.count > 0
                 ? KT_FAIL(error, KT_ERROR_INPUT,
                           "all of the result is thinner than the cell of %g mm; use a smaller --cell",
                           figure->cell)
                 : KT_FAIL(error, KT_ERROR_INPUT, "the result is empty: nothing is left of the solid");
    }
    if (!ok) {
        kt_figure_free(figure);
        kt_contour_free(contour);
    }
    return ok;
}

bool kt_figure_to_faceted(kt_faceted *part, kt_figure *figure, kt_contour *contour, kt_error *error) {
    *part = (kt_faceted){.arena = figure->arena};
    figure->arena = (kt_arena){0};
    const bool ok = kt_repair(&part->manifold, NULL, &contour->mesh, error) &&
                    (kt_faceted_compare_with_field(part, figure->field) || KT_FAIL_MEMORY(error));
    kt_contour_free(contour);
    kt_figure_free(figure);
    if (!ok) {
        kt_faceted_free(part);
    }
    return ok;
}

// False if that needs an index which the field does not have.
static bool answer_for(kt_answer *answer, const kt_field *field, kt_vec3 point, bool careful) {
    kt_cursor cursor = {.careful = careful};
    kt_sample sample = kt_field_settle(field, point, &cursor);
    if (!sample.attained && !kt_field_confirms(field, &sample, point, &cursor)) {
        if (!field->boundary) {
            return false;
        }
        sample = kt_boundary_tighten(field, sample, point, &cursor);
    }
    const double distance = fabs(sample.distance);
    const bool exact = sample.slack <= EXACT_SLACK * field->cell;
    *answer = (kt_answer){sample.distance <= 0, exact, exact ? distance : fmax(0, distance - sample.slack),
                          exact ? distance : distance + sample.slack,
                          kt_add_scaled(point, kt_unit(sample.gradient), -sample.distance)};
    kt_vec3 polished = answer->nearest;
    if (careful && !exact && kt_field_project(field, &polished, &cursor) &&
        kt_distance(polished, answer->nearest) <= MOST_POLISH * field->cell) {
        answer->nearest = polished;
        answer->at_most = kt_distance(point, polished) + kt_field_measure(field, polished, &cursor).slack;
        answer->distance = fmin(answer->distance, kt_distance(point, polished));
    }
    if (careful && answer->at_most - answer->distance > LOOSE * field->cell &&
        answer->at_most < NO_BOUNDARY) {
        kt_narrow_bounds(answer, field, point, LOOSE * field->cell, &(kt_cursor){0});
    }
    return true;
}

static bool answer_all(kt_answer *answers, const kt_field *field, const kt_vec3 *points, size_t count,
                       bool careful) {
    bool all = true;
#pragma omp parallel for schedule(dynamic, 64) reduction(&& : all) if (count > 64)
    for (size_t i = 0; i < count; i++) {
        all = all && answer_for(&answers[i], field, points[i], careful);
    }
    return all;
}

bool kt_figure_query(kt_answer *answers, kt_figure *figure, const kt_vec3 *points, size_t count, bool careful,
                     kt_error *error) {
    if (!answer_all(answers, figure->field, points, count, careful)) {
        const kt_preparation preparation = {&figure->arena, figure->cell, careful, NULL};
        if (!kt_boundary_build(figure->field, &preparation, error)) {
            return false;
        }
        answer_all(answers, figure->field, points, count, careful);
    }
    for (size_t i = 0; i < count; i++) {
        if (answers[i].at_most > NO_BOUNDARY) {
            return KT_FAIL(error, KT_ERROR_INPUT, "the result is %s, so it has no boundary to measure to",
                           answers[i].inside ? "unbounded and fills all space" : "empty");
        }
    }
    return true;
}
