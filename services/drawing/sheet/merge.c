#include "common/core/sort.h"
#include "services/drawing/sheet/tidy.h"

// What is drawn at a place on a track; aside if nothing is.
static kt_line_role role_at(const kt_track *track, const kt_lines *lines, double place, double tolerance) {
    const double turn = 2 * M_PI * track->carrier.radius;
    kt_line_role role = KT_LINE_ASIDE;
    for (size_t i = 0; i < track->stretches.count; i++) {
        const kt_stretch *stretch = &track->stretches.items[i];
        const double from = stretch->from - tolerance / 2;
        const double within = turn > 0 ? place - turn * floor((place - from) / turn) : place;
        if (within >= from && within <= stretch->to + tolerance / 2 &&
            lines->items[stretch->line].role < role) {
            role = lines->items[stretch->line].role;
        }
    }
    return role;
}

static bool merge_track(kt_lines *out, const kt_track *track, const kt_lines *lines, double tolerance) {
    const double turn = 2 * M_PI * track->carrier.radius;
    double *stops = KT_NEW(double, 2 * track->stretches.count + 1);
    if (!stops) {
        return false;
    }
    size_t count = 0;
    for (size_t i = 0; i < track->stretches.count; i++) {
        stops[count++] = track->stretches.items[i].from;
        stops[count++] = turn > 0 ? fmod(track->stretches.items[i].to, turn) : track->stretches.items[i].to;
    }
    kt_sort_doubles(stops, count);
    if (turn > 0) {
        stops[count++] = stops[0] + turn;
    }
    const size_t first = out->count;
    kt_line run = {.role = KT_LINE_ASIDE, .layer = lines->items[track->stretches.items[0].line].layer};
    double run_start = stops[0];
    double reached = stops[0];
    bool ok = true;
    for (size_t i = 1; ok && i < count; i++) {
        if (stops[i] - reached <= tolerance) {
            continue;
        }
        const kt_line_role role = role_at(track, lines, (stops[i - 1] + stops[i]) / 2, tolerance);
        if (role != run.role) {
            run.role = role;
            run_start = reached;
            ok = role == KT_LINE_ASIDE || KT_PUSH(out, run);
        }
        reached = stops[i];
        if (ok && role != KT_LINE_ASIDE) {
            out->items[out->count - 1].curve = kt_track_part(track, run_start, reached);
        }
    }
    free(stops);
    if (!ok || turn == 0 || out->count == first) {
        return ok;
    }
    // On a circle, the last run may lead into the first.
    kt_line *head = &out->items[first];
    const kt_line *tail = &out->items[out->count - 1];
    if (head->role == tail->role && kt_distance2(tail->curve.end, head->curve.start) <= 2 * tolerance) {
        const bool whole = head == tail && head->curve.sweep > M_PI;
        const double sweep = kt_wrap_angle(head->curve.first + head->curve.sweep - tail->curve.first);
        head->curve = kt_arc2(head->curve.centre, head->curve.radius, whole ? 0 : tail->curve.first,
                              whole ? 2 * M_PI : sweep);
        out->count -= head != tail;
    }
    return true;
}

bool kt_merge_lines(kt_lines *lines, double tolerance) {
    kt_tracks tracks = {0};
    kt_lines out = {0};
    bool ok = kt_lines_tracks(&tracks, lines, tolerance);
    for (size_t t = 0; ok && t < tracks.count; t++) {
        ok = merge_track(&out, &tracks.items[t], lines, tolerance);
    }
    for (size_t i = 0; ok && i < lines->count; i++) {
        ok = !lines->items[i].sampled || KT_PUSH(&out, lines->items[i]);
    }
    kt_tracks_free(&tracks);
    KT_LIST_FREE(lines);
    *lines = out;
    return ok;
}

static bool meets_another(const kt_lines *lines, const kt_line *own, const kt_curve2 *ray, double tolerance) {
    const kt_rect reach = kt_rect_grow(kt_curve2_bounds(ray), tolerance);
    for (const kt_line *line = lines->items; line < lines->items + lines->count; line++) {
        kt_vec2 points[KT_MOST_CONTACTS];
        if (line != own && kt_rect_meets(reach, kt_curve2_bounds(&line->curve)) &&
            kt_curve2_contacts(points, ray, &line->curve, tolerance)) {
            return true;
        }
    }
    return false;
}

bool kt_show_outline(kt_lines *lines, double extent, double tolerance) {
    bool changed = false;
    for (kt_line *line = lines->items; line < lines->items + lines->count; line++) {
        const kt_vec2 middle = kt_curve2_point(&line->curve, 0.5);
        const kt_vec2 across = kt_left2(kt_curve2_tangent(&line->curve, 0.5));
        for (int side = -1; side <= 1 && line->role == KT_LINE_HIDDEN; side += 2) {
            const kt_curve2 ray = kt_segment2(middle, kt_add_scaled2(middle, across, 2 * side * extent));
            if (!meets_another(lines, line, &ray, tolerance)) {
                line->role = KT_LINE_VISIBLE;
                changed = true;
            }
        }
    }
    return changed;
}
