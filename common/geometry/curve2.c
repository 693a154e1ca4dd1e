#include "common/geometry/curve2.h"

// Lines whose directions differ by less are parallel: what rounding leaves of no angle.
#define PARALLEL_SINE 1e-9

double kt_wrap_angle(double radians) {
    return radians - 2 * M_PI * floor(radians / (2 * M_PI));
}

kt_curve2 kt_arc2(kt_vec2 centre, double radius, double first, double sweep) {
    kt_curve2 arc = {.radius = radius,
                     .centre = centre,
                     .first = kt_wrap_angle(sweep < 0 ? first + sweep : first),
                     .sweep = fmin(fabs(sweep), 2 * M_PI)};
    arc.start = kt_add_scaled2(centre, kt_heading2(arc.first), radius);
    arc.end = kt_add_scaled2(centre, kt_heading2(arc.first + arc.sweep), radius);
    return arc;
}

double kt_curve2_length(const kt_curve2 *curve) {
    return kt_curve2_is_arc(curve) ? curve->radius * curve->sweep : kt_distance2(curve->start, curve->end);
}

kt_vec2 kt_curve2_point(const kt_curve2 *curve, double place) {
    if (kt_curve2_is_arc(curve)) {
        return kt_add_scaled2(curve->centre, kt_heading2(curve->first + place * curve->sweep), curve->radius);
    }
    return kt_between2(curve->start, curve->end, place);
}

kt_vec2 kt_curve2_tangent(const kt_curve2 *curve, double place) {
    if (kt_curve2_is_arc(curve)) {
        return kt_left2(kt_heading2(curve->first + place * curve->sweep));
    }
    return kt_unit2(kt_sub2(curve->end, curve->start));
}

kt_curve2 kt_curve2_part(const kt_curve2 *curve, double from, double to) {
    if (kt_curve2_is_arc(curve)) {
        return kt_arc2(curve->centre, curve->radius, curve->first + from * curve->sweep,
                       (to - from) * curve->sweep);
    }
    return kt_segment2(kt_curve2_point(curve, from), kt_curve2_point(curve, to));
}

kt_rect kt_curve2_bounds(const kt_curve2 *curve) {
    static const kt_vec2 compass[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    kt_rect bounds = kt_rect_add((kt_rect){curve->start, curve->start}, curve->end);
    for (int i = 0; i < 4 && kt_curve2_is_arc(curve); i++) {
        if (kt_wrap_angle(i * M_PI_2 - curve->first) <= curve->sweep) {
            bounds = kt_rect_add(bounds, kt_add_scaled2(curve->centre, compass[i], curve->radius));
        }
    }
    return bounds;
}

double kt_curve2_nearest(const kt_curve2 *curve, kt_vec2 point) {
    if (kt_curve2_is_arc(curve)) {
        const kt_vec2 spoke = kt_sub2(point, curve->centre);
        const double angle = kt_wrap_angle(atan2(spoke.y, spoke.x) - curve->first);
        if (angle < curve->sweep) {
            return angle / curve->sweep;
        }
        return angle - curve->sweep < 2 * M_PI - angle ? 1 : 0;
    }
    const kt_vec2 chord = kt_sub2(curve->end, curve->start);
    const double along = kt_dot2(kt_sub2(point, curve->start), chord);
    const double square = kt_dot2(chord, chord);
    return along <= 0 ? 0 : along >= square ? 1 : along / square;
}

double kt_curve2_distance(const kt_curve2 *curve, kt_vec2 point) {
    return kt_distance2(point, kt_curve2_point(curve, kt_curve2_nearest(curve, point)));
}

double kt_curve2_offset(const kt_curve2 *curve, kt_vec2 point) {
    if (kt_curve2_is_arc(curve)) {
        return kt_distance2(point, curve->centre) - curve->radius;
    }
    return kt_cross2(kt_sub2(point, curve->start), kt_curve2_tangent(curve, 0));
}

bool kt_curve2_same_carrier(const kt_curve2 *a, const kt_curve2 *b, double tolerance) {
    if (kt_curve2_is_arc(a) || kt_curve2_is_arc(b)) {
        return kt_curve2_is_arc(a) && kt_curve2_is_arc(b) && fabs(a->radius - b->radius) <= tolerance &&
               kt_distance2(a->centre, b->centre) <= tolerance;
    }
    // The longer segment's direction is the better known.
    const bool a_longer = kt_curve2_length(a) >= kt_curve2_length(b);
    const kt_curve2 *longer = a_longer ? a : b;
    const kt_curve2 *shorter = a_longer ? b : a;
    return fabs(kt_curve2_offset(longer, shorter->start)) <= tolerance &&
           fabs(kt_curve2_offset(longer, shorter->end)) <= tolerance;
}

static int lines_meet(kt_vec2 points[2], const kt_curve2 *a, const kt_curve2 *b) {
    const kt_vec2 along_a = kt_curve2_tangent(a, 0);
    const kt_vec2 along_b = kt_curve2_tangent(b, 0);
    const double sine = kt_cross2(along_a, along_b);
    if (fabs(sine) < PARALLEL_SINE) {
        return 0;
    }
    points[0] = kt_add_scaled2(a->start, along_a, kt_cross2(kt_sub2(b->start, a->start), along_b) / sine);
    return 1;
}

// The ends of a chord of `circle`, given its middle; `overlap` is how deeply the other carrier cuts in.
static int chord_ends(kt_vec2 points[2], const kt_curve2 *circle, kt_vec2 middle, kt_vec2 along,
                      double overlap, double tolerance) {
    if (overlap <= tolerance) {
        points[0] = middle;
        return overlap >= -tolerance;
    }
    const kt_vec2 spoke = kt_sub2(middle, circle->centre);
    const double half = sqrt(fmax(0, circle->radius * circle->radius - kt_dot2(spoke, spoke)));
    points[0] = kt_add_scaled2(middle, along, -half);
    points[1] = kt_add_scaled2(middle, along, half);
    return 2;
}

int kt_curve2_carriers_meet(kt_vec2 points[2], const kt_curve2 *a, const kt_curve2 *b, double tolerance) {
    if (!kt_curve2_is_arc(a)) {
        return kt_curve2_is_arc(b) ? kt_curve2_carriers_meet(points, b, a, tolerance)
                                   : lines_meet(points, a, b);
    }
    if (!kt_curve2_is_arc(b)) {
        const kt_vec2 along = kt_curve2_tangent(b, 0);
        const double offset = kt_curve2_offset(b, a->centre);
        return chord_ends(points, a, kt_add_scaled2(a->centre, kt_left2(along), offset), along,
                          a->radius - fabs(offset), tolerance);
    }
    const double apart = kt_distance2(a->centre, b->centre);
    if (apart <= tolerance) {
        return 0;
    }
    const kt_vec2 towards = kt_unit2(kt_sub2(b->centre, a->centre));
    const double reach = (apart * apart + a->radius * a->radius - b->radius * b->radius) / (2 * apart);
    const double overlap = fmin(a->radius + b->radius - apart, apart - fabs(a->radius - b->radius));
    const kt_vec2 middle = kt_add_scaled2(a->centre, towards, fmax(-a->radius, fmin(reach, a->radius)));
    return chord_ends(points, a, middle, kt_left2(towards), overlap, tolerance);
}

int kt_curve2_contacts(kt_vec2 points[KT_MOST_CONTACTS], const kt_curve2 *a, const kt_curve2 *b,
                       double tolerance) {
    kt_vec2 tried[KT_MOST_CONTACTS] = {a->start, a->end, b->start, b->end};
    const int tried_count = 4 + kt_curve2_carriers_meet(tried + 4, a, b, tolerance);
    int count = 0;
    for (int i = 0; i < tried_count; i++) {
        if (kt_curve2_distance(a, tried[i]) <= tolerance && kt_curve2_distance(b, tried[i]) <= tolerance) {
            points[count++] = tried[i];
        }
    }
    return count;
}
