#include "services/drawing/verify.h"

#include "services/drawing/projection.h"

#define BESIDE 2.0      // chords: sight lines this far to each side clear the mesh of an outline
#define LEAST_MATCH 4.0 // chords
#define SPACING 4e-3    // of the extent, between checks

typedef struct {
    kt_comparison *result;
    const kt_bvh *bvh;
    const kt_views *views;
    const kt_part_view *view;
    kt_projected_lines lines;
    KT_LIST(const kt_projected_line *) nearby;
    bool failed;
} comparer;

static kt_curve2 image_of(const comparer *job, const kt_projected_line *line) {
    return kt_segment2(kt_flatten(line->start, job->view->axis), kt_flatten(line->end, job->view->axis));
}

static unsigned view_bit(const comparer *job) {
    return 1U << (job->view - job->views->views);
}

// Whether the eye sees what lies a step from the point, in a direction of the view.
static bool sees_beside(const comparer *job, kt_vec3 point, kt_vec2 direction) {
    const int axis = job->view->axis;
    const double step = BESIDE * KT_VERIFY_CHORD * job->views->extent;
    return kt_bvh_cast(job->bvh, kt_add_scaled(point, kt_lift(direction, axis, 0), step),
                       kt_along_axis(axis, job->view->eye), step, INFINITY)
               .triangle == KT_NONE;
}

// A sight line that grazes a face may go either way, so one to each side is tried as well.
static bool is_in_sight(const comparer *job, const kt_projected_line *line, double place) {
    const kt_curve2 image = image_of(job, line);
    const kt_vec2 across = kt_left2(kt_curve2_tangent(&image, 0));
    const kt_vec3 point = kt_add_scaled(line->start, kt_sub(line->end, line->start), place);
    for (int side = -1; side <= 1; side++) {
        if (sees_beside(job, point, kt_scale2(across, side))) {
            return true;
        }
    }
    return false;
}

static void add_stretch(comparer *job, const kt_curve2 *curve, double from, double to, kt_stretch_kind kind) {
    kt_comparison *result = job->result;
    const kt_curve2 part = kt_curve2_part(curve, from, to);
    const double length = kt_curve2_length(&part);
    result->drawn_length += kind != KT_STRETCH_UNDRAWN && kind != KT_STRETCH_OMITTED ? length : 0;
    result->unexplained_length += kind == KT_STRETCH_UNEXPLAINED ? length : 0;
    result->undrawn_length += kind == KT_STRETCH_UNDRAWN ? length : 0;
    result->omitting_views |= kind == KT_STRETCH_OMITTED ? view_bit(job) : 0;
    const kt_judged_stretch stretch = {kt_curve2_mapped(&part, job->view->factors, job->view->origin), kind,
                                       (int)(job->view - job->views->views)};
    job->failed = job->failed || !KT_PUSH(&result->stretches, stretch);
}

static int checks_on(const comparer *job, const kt_curve2 *curve) {
    return 1 + (int)(kt_curve2_length(curve) / (SPACING * job->views->extent));
}

// KT_STRETCH_VISIBLE for an edge that is drawn as it should be, in either style.
static kt_stretch_kind judge_edge(const comparer *job, const kt_projected_line *line, double place) {
    const double tolerance = job->result->tolerance;
    const kt_curve2 image = image_of(job, line);
    const kt_vec2 point = kt_curve2_point(&image, place);
    const kt_vec2 any = {0, 0};
    const kt_mark mark = kt_view_mark(
        job->views, job->view, point,
        kt_curve2_length(&image) > 2 * tolerance ? kt_curve2_tangent(&image, 0) : any, tolerance, tolerance);
    const bool crowded = mark == KT_MARK_NONE && kt_view_is_crowded(job->views, job->view, point);
    if (!job->view->hidden_omitted && mark != KT_MARK_HIDDEN && !crowded) {
        return mark == KT_MARK_VISIBLE ? KT_STRETCH_VISIBLE : KT_STRETCH_UNDRAWN;
    }
    if (!is_in_sight(job, line, place)) {
        job->result->silent_views |= mark != KT_MARK_HIDDEN ? view_bit(job) : 0;
        return mark == KT_MARK_NONE && !crowded ? KT_STRETCH_OMITTED : KT_STRETCH_VISIBLE;
    }
    // Close to where it passes behind an outline, either style will do.
    return kt_view_mark(job->views, job->view, point, any, tolerance, tolerance) == KT_MARK_VISIBLE
               ? KT_STRETCH_VISIBLE
               : KT_STRETCH_UNDRAWN;
}

static void check_solid_line(comparer *job, const kt_projected_line *line) {
    const kt_curve2 image = image_of(job, line);
    const int count =
        line->tangent || kt_curve2_length(&image) <= job->views->exact ? 0 : checks_on(job, &image);
    kt_stretch_kind kind = KT_STRETCH_VISIBLE;
    for (int first = 0, i = 0; i <= count; i++) {
        const kt_stretch_kind next =
            i < count ? judge_edge(job, line, (i + 0.5) / count) : KT_STRETCH_VISIBLE;
        if (next != kind && kind != KT_STRETCH_VISIBLE) {
            add_stretch(job, &image, (double)first / count, (double)i / count, kind);
        }
        first = next != kind ? i : first;
        kind = next;
    }
}

// The other views show a hidden profile only by its width and height, which a diagonal or an arc has too.
static bool is_omitted_corner(const comparer *job, const kt_projected_line *line) {
    const kt_part_view *view = job->view;
    const kt_curve2 image = image_of(job, line);
    const kt_vec2 on_sheet = kt_curve2_mapped(&image, view->factors, view->origin).start;
    const double reach = (2 * job->result->tolerance + SPACING * job->views->extent) * fabs(view->factors.x);
    bool omitted = false;
    for (size_t i = 0; i < job->result->stretches.count && !omitted; i++) {
        const kt_judged_stretch *stretch = &job->result->stretches.items[i];
        omitted =
            stretch->kind == KT_STRETCH_OMITTED && kt_curve2_distance(&stretch->curve, on_sheet) <= reach;
    }
    for (int quarter = 0; quarter < 4 && omitted; quarter++) {
        omitted = !sees_beside(job, kt_scale(kt_add(line->start, line->end), 0.5),
                               kt_heading2((quarter + 0.5) * M_PI_2));
    }
    return omitted;
}

static bool is_explained(const comparer *job, const kt_line *line, double place) {
    const double reach = job->result->tolerance + line->slack;
    const kt_vec2 point = kt_curve2_point(&line->curve, place);
    const kt_vec2 direction = kt_curve2_tangent(&line->curve, place);
    const bool at_end = fmin(place, 1 - place) * kt_curve2_length(&line->curve) <= reach;
    for (size_t i = 0; i < job->nearby.count; i++) {
        const kt_projected_line *edge = job->nearby.items[i];
        const kt_line image = {.curve = image_of(job, edge)};
        if (kt_rect_holds(kt_rect_grow(kt_curve2_bounds(&image.curve), reach), (kt_rect){point, point}) &&
            kt_line_shows(&image, point, at_end ? (kt_vec2){0, 0} : direction, reach, reach) &&
            (line->role == KT_LINE_HIDDEN || (at_end && !line->sampled) ||
             is_in_sight(job, edge, kt_curve2_nearest(&image.curve, point)))) {
            return true;
        }
    }
    return false;
}

static void check_sheet_line(comparer *job, const kt_line *line) {
    const kt_rect reach = kt_rect_grow(kt_curve2_bounds(&line->curve), job->result->tolerance + line->slack);
    job->nearby.count = 0;
    for (size_t i = 0; i < job->lines.count; i++) {
        const kt_curve2 image = image_of(job, &job->lines.items[i]);
        if (kt_rect_meets(reach, kt_curve2_bounds(&image)) && kt_curve2_length(&image) > job->views->exact) {
            job->failed = job->failed || !KT_PUSH(&job->nearby, &job->lines.items[i]);
        }
    }
    const kt_stretch_kind matched = line->role == KT_LINE_HIDDEN ? KT_STRETCH_HIDDEN : KT_STRETCH_VISIBLE;
    const int count = checks_on(job, &line->curve);
    bool explained = is_explained(job, line, 0.5 / count);
    for (int first = 0, i = 1; i <= count; i++) {
        if (i == count || is_explained(job, line, (i + 0.5) / count) != explained) {
            add_stretch(job, &line->curve, (double)first / count, (double)i / count,
                        explained ? matched : KT_STRETCH_UNEXPLAINED);
            explained = !explained;
            first = i;
        }
    }
}

bool kt_compare_with_views(kt_comparison *comparison, const kt_manifold *manifold, const kt_regions *regions,
                           const kt_bvh *bvh, const kt_views *views) {
    *comparison =
        (kt_comparison){.tolerance = fmax(views->match, LEAST_MATCH * KT_VERIFY_CHORD * views->extent)};
    comparer job = {.result = comparison, .bvh = bvh, .views = views};
    for (job.view = views->views; job.view < views->views + views->count && !job.failed; job.view++) {
        job.lines.count = 0;
        job.failed =
            !kt_project_lines(&job.lines, manifold, regions, job.view->axis, KT_VERIFY_CHORD * views->extent);
        for (size_t i = 0; i < job.view->lines.count; i++) {
            check_sheet_line(&job, &job.view->lines.items[i]);
        }
        for (size_t i = 0; i < job.lines.count; i++) {
            check_solid_line(&job, &job.lines.items[i]);
        }
        for (size_t i = 0; i < job.lines.count && (comparison->omitting_views & view_bit(&job)); i++) {
            comparison->corner_omitted |=
                job.lines.items[i].corner && is_omitted_corner(&job, &job.lines.items[i]);
        }
    }
    KT_LIST_FREE(&job.lines);
    KT_LIST_FREE(&job.nearby);
    return !job.failed;
}
