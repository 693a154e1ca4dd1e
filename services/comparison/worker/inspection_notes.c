// What whoever signs an inspection should know, beyond its verdict.
#include "services/comparison/worker/inspection_messages.h"

enum {
    MOST_NOTES = 16
};

// With less than this many deviations of noise in the tolerance, noise hides defects or passes for them.
static const double NOISE_IN_TOLERANCE = 3;
// Of the nominal's size. Excess that rises higher is more often a fixture than a fault.
static const double TALL_EXCESS = 0.05;
// The scan should show a face that has room for this many points.
static const double NOTICEABLE_POINTS = 25;

#define ADD_NOTE(task, result, ...)                                                                          \
    ((result)->notes[(result)->n_notes++] = kt_arena_print(&(task)->arena, __VA_ARGS__))

// Negative inside the limits.
static double beyond_limits(const Katachi__V1__Dimension *d) {
    return fmax(d->measured - kt_dimension_upper(d), kt_dimension_lower(d) - d->measured);
}

// It does not fail the part, as noise alone puts some there.
static bool reads_out_unjudged(const Katachi__V1__Dimension *d) {
    return *d->remark && d->optional_measured_case && beyond_limits(d) > d->uncertainty;
}

static bool is_borderline(const Katachi__V1__Dimension *d) {
    return !*d->remark && fabs(beyond_limits(d)) < d->uncertainty;
}

static void add_doubt(kt_task *task, Katachi__V1__InspectResult *result,
                      bool (*applies)(const Katachi__V1__Dimension *), const char *doubt) {
    const char *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < result->n_dimensions; i++) {
        if (applies(result->dimensions[i]) && count++ == 0) {
            first = result->dimensions[i]->name;
        }
    }
    if (count > 0) {
        ADD_NOTE(task, result, "%s: %s%s.", doubt, first,
                 count > 1 ? kt_arena_print(&task->arena, " and %zu more", count - 1) : "");
    }
}

// A small hole may be missing with no point out of tolerance. A scanner's program also closes what it did not
// see, so this fails nothing.
static void add_absent_faces(kt_task *task, Katachi__V1__InspectResult *result, const kt_cloud *cloud) {
    const char *first = NULL;
    size_t count = 0;
    for (size_t f = 0; cloud->oriented && !cloud->open && f < result->n_faces; f++) {
        const Katachi__V1__NominalFace *face = result->faces[f];
        if (face->coverage < KT_TRACE && face->area > NOTICEABLE_POINTS * cloud->point_area && count++ == 0) {
            first = face->name;
        }
    }
    if (count > 0 && result->n_missing_features == 0) {
        ADD_NOTE(task, result,
                 "The mesh is closed but lacks %s%s. Look at the part: the scanner may have bridged a gap, "
                 "or the feature is missing.",
                 first, count > 1 ? kt_arena_print(&task->arena, " and %zu more", count - 1) : "");
    }
}

void kt_task_add_notes(kt_task *task, Katachi__V1__InspectResult *result, const kt_inspection *inspection,
                       const kt_inspection_plan *plan) {
    result->notes = KT_TASK_TAKE(task, char *, MOST_NOTES);
    const char *doubt = kt_task_input_of(task, "nominal")->doubt;
    if (*doubt) {
        ADD_NOTE(task, result, "The nominal may not be the part as designed. %s.", doubt);
    }
    add_doubt(task, result, reads_out_unjudged, "Out of limits, but this scan is too noisy to be sure");
    add_doubt(task, result, is_borderline,
              "Within the uncertainty of a limit, so another scan may judge otherwise");
    add_absent_faces(task, result, inspection->deviation.cloud);
    if (NOISE_IN_TOLERANCE * result->noise > (plan->general.upper - plan->general.lower) / 2) {
        ADD_NOTE(task, result,
                 "The scan's noise, %.2g mm, is over a third of the tolerance. Use a finer scanner.",
                 result->noise);
    }
    if (inspection->deviation.cloud->sparse) {
        ADD_NOTE(task, result,
                 "There are too few points to estimate the noise, so "
                 "none is set aside, and the coverage is rough.");
    }
    if (inspection->sides_in_doubt) {
        ADD_NOTE(task, result,
                 "The walls are thinner than the limits are wide, and a point cloud does not say which side "
                 "it saw. A dent may hide in their thickness; give a mesh.");
    }
    if (result->n_fixtures > 0) {
        ADD_NOTE(task, result,
                 "Some of the scan was set aside as fixture. Check that it is no piece of the part.");
    }
    if (result->n_areas > 0 && result->areas[0]->peak > TALL_EXCESS * inspection->deviation.nominal->size) {
        ADD_NOTE(task, result,
                 "Something joined to the part reaches %.3g mm from it. If it is a clamp or the table, "
                 "--fixture-height sets it aside.",
                 result->areas[0]->peak);
    }
    if (inspection->deviation.cloud->reversed) {
        ADD_NOTE(task, result,
                 "The mesh fits only inside out, and was taken so. "
                 "Check that it is of the part, not of its mould.");
    }
    if (plan->datums.count > 0 && !inspection->fits.items[plan->datums.faces[0]].fitted) {
        ADD_NOTE(task, result,
                 "Datum A, %s, was not seen, so nothing is measured against "
                 "it. --datums or a plan can name another.",
                 result->datums[0]);
    }
    if (result->miss_count > 0) {
        ADD_NOTE(task, result, "Points with nan for a coordinate were left out of the scan: %u.",
                 result->miss_count);
    }
    if (plan->lost_letters) {
        ADD_NOTE(task, result,
                 "The plan is not Unicode, so some letters of its names show as '?'. Save it as CSV UTF-8.");
    }
}
