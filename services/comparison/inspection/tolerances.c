// Limits where the user gives none: from one tolerance, or from the tables of ISO 2768-1 and ISO 2768-2.
#include <string.h>
#include <strings.h>

#include "services/comparison/inspection/plan.h"
#include "services/comparison/inspection/zones.h"

static const char SIZE_CLASSES[] = "fmcv";
static const char FORM_CLASSES[] = "HKL";

// The last row also serves beyond the standard's range, and a class with no entry takes its neighbour's.
typedef struct {
    double up_to; // millimetres
    double by_class[4];
} tolerance_row;

static const tolerance_row LENGTHS[] = {{3, {0.05, 0.1, 0.2, 0.5}},  {6, {0.05, 0.1, 0.3, 0.5}},
                                        {30, {0.1, 0.2, 0.5, 1}},    {120, {0.15, 0.3, 0.8, 1.5}},
                                        {400, {0.2, 0.5, 1.2, 2.5}}, {1000, {0.3, 0.8, 2, 4}},
                                        {2000, {0.5, 1.2, 3, 6}},    {INFINITY, {2, 2, 4, 8}}};
static const tolerance_row RADII[] = {
    {3, {0.2, 0.2, 0.4, 0.4}}, {6, {0.5, 0.5, 1, 1}}, {INFINITY, {1, 1, 2, 2}}};
static const tolerance_row ARC_MINUTES[] = {{10, {60, 60, 90, 180}},
                                            {50, {30, 30, 60, 120}},
                                            {120, {20, 20, 30, 60}},
                                            {400, {10, 10, 15, 30}},
                                            {INFINITY, {5, 5, 10, 20}}};
static const tolerance_row FLATNESS[] = {{10, {0.02, 0.05, 0.1}}, {30, {0.05, 0.1, 0.2}},
                                         {100, {0.1, 0.2, 0.4}},  {300, {0.2, 0.4, 0.8}},
                                         {1000, {0.3, 0.6, 1.2}}, {INFINITY, {0.4, 0.8, 1.6}}};
static const tolerance_row SQUARENESS[] = {
    {100, {0.2, 0.4, 0.6}}, {300, {0.3, 0.6, 1}}, {1000, {0.4, 0.8, 1.5}}, {INFINITY, {0.5, 1, 2}}};
static const tolerance_row RUN_OUT[] = {{INFINITY, {0.1, 0.2, 0.5}}};

static double look_up(const tolerance_row *row, double length, const char *classes, char class) {
    // A length of 30 is still one in a single-precision mesh.
    while (length > row->up_to * (1 + 1e-5)) {
        row++;
    }
    return row->by_class[strchr(classes, class) - classes];
}

bool kt_tolerancing_parse(kt_tolerancing *tolerancing, const char *classes, kt_error *error) {
    *tolerancing = (kt_tolerancing){0, 'm', 'K'};
    const char *at = strncasecmp(classes, "iso", 3) == 0 ? classes + 3 : classes;
    for (at += strspn(at, " -2768"); *at; at++) {
        if (strchr(SIZE_CLASSES, *at | ' ')) {
            tolerancing->size_class = (char)(*at | ' ');
        } else if ((*at & ~' ') && strchr(FORM_CLASSES, *at & ~' ')) {
            tolerancing->form_class = (char)(*at & ~' ');
        } else {
            return KT_FAIL(error, KT_ERROR_INPUT,
                           "'%s' is not an ISO 2768 class; give f, m, c or v, then H, K or L", classes);
        }
    }
    return true;
}

static double longest_side(const kt_nominal *nominal) {
    const kt_vec3 size = kt_sub(nominal->measures.bounds.high, nominal->measures.bounds.low);
    return fmax(size.x, fmax(size.y, size.z));
}

static double for_length(kt_tolerancing tolerancing, double length) {
    return tolerancing.tolerance > 0 ? tolerancing.tolerance
                                     : look_up(LENGTHS, length, SIZE_CLASSES, tolerancing.size_class);
}

kt_limits kt_default_profile(kt_tolerancing tolerancing, const kt_nominal *nominal) {
    const double either_way = for_length(tolerancing, longest_side(nominal));
    return (kt_limits){-either_way, either_way};
}

static double for_size(kt_tolerancing t, const kt_face *face, const kt_check *check) {
    if (check->kind == KT_CHECK_ANGLE) {
        const double side = face->length / cos(face->surface.half_angle);
        // With one tolerance: each end of a side may be off by it.
        return t.tolerance > 0 ? 2 * atan2(2 * t.tolerance, side) / KT_DEGREE
                               : look_up(ARC_MINUTES, side, SIZE_CLASSES, t.size_class) / 60;
    }
    const bool broken_edge = check->kind == KT_CHECK_RADIUS && face->surface.kind != KT_SURFACE_SPHERE;
    return broken_edge && t.tolerance == 0 ? look_up(RADII, check->nominal, SIZE_CLASSES, t.size_class)
                                           : for_length(t, check->nominal);
}

// The standard has no entry for position, cylindricity or coaxiality; docs/inspection.md says what stands in.
static double for_zone(kt_tolerancing t, const kt_nominal *nominal, const kt_check *check) {
    const kt_face *face = &nominal->faces[check->face];
    const double length = face->length > 0 ? face->length : face->side;
    const double flatness = look_up(FLATNESS, length, FORM_CLASSES, t.form_class);
    const double run_out = look_up(RUN_OUT, 0, FORM_CLASSES, t.form_class);
    switch (t.tolerance > 0 ? KT_CHECK_POSITION : check->kind) {
    case KT_CHECK_FLATNESS:
        return flatness;
    case KT_CHECK_CYLINDRICITY:
        return fmax(flatness, fmin(run_out, 2 * for_length(t, 2 * face->surface.radius)));
    case KT_CHECK_PARALLELISM: {
        const kt_surface *datum = &nominal->faces[check->reference].surface;
        return fmax(flatness, 2 * for_length(t, kt_zone_around(datum, &face->surface.point, 1) / 2));
    }
    case KT_CHECK_PERPENDICULARITY:
        return look_up(SQUARENESS, fmin(length, nominal->faces[check->reference].side), FORM_CLASSES,
                       t.form_class);
    case KT_CHECK_COAXIALITY:
        return run_out;
    default:
        return 2 * for_length(t, longest_side(nominal));
    }
}

kt_limits kt_default_limits(kt_tolerancing tolerancing, const kt_nominal *nominal, const kt_check *check) {
    if (!kt_check_is_size(check->kind)) {
        return (kt_limits){-INFINITY, for_zone(tolerancing, nominal, check)};
    }
    const double either_way = for_size(tolerancing, &nominal->faces[check->face], check);
    return (kt_limits){fmax(0, check->nominal - either_way), check->nominal + either_way};
}
