// An edge of a part ends on another line, so two ends that face each other in the open are a gap between
// dashes. Those gaps give the pattern, which then finds the ones that other lines happen to touch.
#include "services/drawing/sheet/dashes.h"

#define COINCIDENT 2e-6   // of the sheet: files keep four to six decimals
#define WIDEST_GAP 0.04   // of the sheet
#define GAP_OVER_DASH 2.5 // the sparsest usual pattern
#define SAME_LENGTH 0.15  // CAD programs stretch a pattern to fit its line
#define LONGEST_DASH 2.05 // of the pattern's: a dash at the end of a line takes up the remainder

enum {
    LEAST_GAPS = 2,
    MOST_PATTERNS = 8
};

typedef struct {
    double gap, dash;
    int seen;
} pattern;

typedef struct {
    kt_lines *lines;
    size_t given_count;
    double tolerance, widest_gap;
    bool (*touched)[2]; // per line: whether something meets its start, and its end
    bool (*crossed)[2]; // the same, leaving out what runs along it
    pattern patterns[MOST_PATTERNS];
    int pattern_count;
} joining;

static double length_of(const kt_stretch *stretch) {
    return stretch->to - stretch->from;
}

static bool end_is_open(const joining *job, const kt_track *track, const kt_stretch *stretch, bool later) {
    const kt_curve2 *curve = &job->lines->items[stretch->line].curve;
    const bool reversed = !kt_curve2_is_arc(curve) &&
                          kt_dot2(kt_curve2_tangent(curve, 0), kt_curve2_tangent(&track->carrier, 0)) < 0;
    return !job->touched[stretch->line][later != reversed];
}

static bool is_open_gap(const joining *job, const kt_track *track, const kt_stretch *a, const kt_stretch *b) {
    const double gap = b->from - a->to;
    return gap > job->tolerance && gap < job->widest_gap &&
           gap < GAP_OVER_DASH * fmax(length_of(a), length_of(b)) && end_is_open(job, track, a, true) &&
           end_is_open(job, track, b, false);
}

static pattern *pattern_with(joining *job, double gap) {
    for (int i = 0; i < job->pattern_count; i++) {
        if (fabs(job->patterns[i].gap - gap) <= SAME_LENGTH * gap) {
            return &job->patterns[i];
        }
    }
    return NULL;
}

static void learn_patterns(joining *job, const kt_track *track) {
    for (size_t i = 1; i < track->stretches.count; i++) {
        const kt_stretch *after = &track->stretches.items[i];
        const kt_stretch *before = after - 1;
        if (!is_open_gap(job, track, before, after)) {
            continue;
        }
        pattern *known = pattern_with(job, after->from - before->to);
        if (!known && job->pattern_count < MOST_PATTERNS) {
            known = &job->patterns[job->pattern_count++];
            *known = (pattern){.gap = after->from - before->to};
        }
        if (known) {
            known->seen++;
            known->dash = fmax(known->dash, fmin(length_of(before), length_of(after)));
            if (end_is_open(job, track, after, true)) {
                known->dash = fmax(known->dash, length_of(after));
            }
        }
    }
}

// The next dash after stretch `at`, or 0. Others may lie between, where two hidden lines overlap.
static size_t next_dash(joining *job, const kt_track *track, size_t at) {
    const kt_stretch *before = &track->stretches.items[at];
    for (size_t i = at + 1; i < track->stretches.count; i++) {
        const kt_stretch *after = &track->stretches.items[i];
        if (after->from - before->to > job->widest_gap) {
            break;
        }
        const pattern *known = pattern_with(job, after->from - before->to);
        if (known && known->seen >= LEAST_GAPS &&
            fmax(length_of(before), length_of(after)) <= LONGEST_DASH * known->dash) {
            return i;
        }
    }
    return 0;
}

// How far past one end of a row the nearest line crosses it, up to `most`; 0 if none does.
static double reach_to_line(const joining *job, const kt_track *track, double end, double most) {
    const kt_curve2 ahead = kt_track_part(track, fmin(end, end + most), fmax(end, end + most));
    const kt_rect near = kt_rect_grow(kt_curve2_bounds(&ahead), job->tolerance);
    double nearest = INFINITY;
    for (size_t i = 0; i < job->lines->count; i++) {
        const kt_line *line = &job->lines->items[i];
        if (!kt_line_is_edge(line) || !kt_rect_meets(near, kt_curve2_bounds(&line->curve))) {
            continue;
        }
        // Another row may stop short as well.
        const double spare = i < job->given_count || kt_curve2_is_circle(&line->curve)
                                 ? 0
                                 : fabs(most) / kt_curve2_length(&line->curve);
        const kt_curve2 other = kt_curve2_part(&line->curve, -spare, 1 + spare);
        kt_vec2 points[2];
        for (int k = kt_curve2_carriers_meet(points, &ahead, &other, job->tolerance); k-- > 0;) {
            const double place = kt_curve2_nearest(&ahead, points[k]);
            if (fmax(kt_curve2_distance(&ahead, points[k]), kt_curve2_distance(&other, points[k])) <=
                job->tolerance) {
                nearest = fmin(nearest, most > 0 ? place : 1 - place);
            }
        }
    }
    return isfinite(nearest) ? nearest * most : 0;
}

typedef struct {
    const kt_track *track;
    double from, to, gap;
} row;

typedef KT_LIST(row) row_list;

static bool join_track(joining *job, const kt_track *track, row_list *rows) {
    const kt_stretch *stretches = track->stretches.items;
    for (size_t first = 0; first < track->stretches.count; first++) {
        kt_line joined = job->lines->items[stretches[first].line];
        size_t next = kt_line_is_edge(&joined) ? next_dash(job, track, first) : 0;
        if (!next) {
            continue;
        }
        row found = {track, stretches[first].from, 0, stretches[next].from - stretches[first].to};
        bool uneven = false; // a short dash between two long ones marks a centre line
        job->lines->items[stretches[first].line].role = KT_LINE_ASIDE;
        for (size_t before = first; next;) {
            const size_t at = next;
            next = next_dash(job, track, at);
            uneven = uneven || (next && 2 * length_of(&stretches[at]) <
                                            fmin(length_of(&stretches[before]), length_of(&stretches[next])));
            job->lines->items[stretches[at].line].role = KT_LINE_ASIDE;
            found.to = stretches[at].to;
            before = at;
        }
        const double whole_turn = 2 * M_PI * track->carrier.radius;
        if (whole_turn > 0 && whole_turn - (found.to - found.from) < (1 + SAME_LENGTH) * found.gap) {
            found.to = found.from + whole_turn;
        }
        joined.curve = kt_track_part(track, found.from, found.to);
        joined.role = KT_LINE_HIDDEN;
        if (!uneven && !(KT_PUSH(job->lines, joined) && KT_PUSH(rows, found))) {
            return false;
        }
    }
    return true;
}

// Where two hidden lines overlap out of step, odd dashes are left over. An edge would end on lines at both
// ends.
static void take_in_strays(joining *job, row *at) {
    const pattern *known = pattern_with(job, at->gap);
    for (size_t i = 0; known && i < at->track->stretches.count; i++) {
        const kt_stretch *stray = &at->track->stretches.items[i];
        kt_line *line = &job->lines->items[stray->line];
        if (kt_line_is_edge(line) && !(job->crossed[stray->line][0] && job->crossed[stray->line][1]) &&
            length_of(stray) <= (1 + SAME_LENGTH) * known->dash &&
            fmax(stray->from - at->to, at->from - stray->to) <= (1 + SAME_LENGTH) * at->gap) {
            line->role = KT_LINE_ASIDE;
            at->from = fmin(at->from, stray->from);
            at->to = fmax(at->to, stray->to);
        }
    }
}

static void mark_touched_ends(joining *job, const kt_contacts *contacts) {
    for (size_t i = 0; i < contacts->count; i++) {
        const kt_contact *contact = &contacts->items[i];
        const bool across =
            !kt_curve2_same_carrier(&job->lines->items[contact->lines[0]].curve,
                                    &job->lines->items[contact->lines[1]].curve, job->tolerance);
        for (int side = 0; side < 2; side++) {
            const uint32_t line = contact->lines[side];
            const double margin = 2 * job->tolerance / kt_curve2_length(&job->lines->items[line].curve);
            const bool at[] = {contact->places[side] <= margin, contact->places[side] >= 1 - margin};
            for (int end = 0; end < 2; end++) {
                job->touched[line][end] |= at[end];
                job->crossed[line][end] |= at[end] && across;
            }
        }
    }
}

bool kt_join_dashes(kt_lines *lines) {
    const double size = kt_rect_longer_side(kt_lines_bounds(lines));
    joining job = {.lines = lines,
                   .given_count = lines->count,
                   .tolerance = COINCIDENT * size,
                   .widest_gap = WIDEST_GAP * size,
                   .touched = kt_allocate(lines->count, sizeof *job.touched),
                   .crossed = kt_allocate(lines->count, sizeof *job.crossed)};
    kt_contacts contacts = {0};
    kt_tracks tracks = {0};
    row_list rows = {0};
    bool ok = job.touched && job.crossed && kt_lines_contacts(&contacts, lines, job.tolerance, 0) &&
              kt_lines_tracks(&tracks, lines, job.tolerance);
    if (ok) {
        mark_touched_ends(&job, &contacts);
    }
    for (size_t t = 0; ok && t < tracks.count; t++) {
        learn_patterns(&job, &tracks.items[t]);
    }
    for (size_t t = 0; ok && t < tracks.count; t++) {
        ok = join_track(&job, &tracks.items[t], &rows);
    }
    for (size_t i = 0; ok && i < rows.count; i++) {
        take_in_strays(&job, &rows.items[i]);
    }
    // A pattern that is not fitted to its line may end in a gap.
    for (size_t i = 0; ok && i < rows.count; i++) {
        const row *at = &rows.items[i];
        const double most = (1 + SAME_LENGTH) * at->gap;
        lines->items[job.given_count + i].curve =
            kt_track_part(at->track, at->from + reach_to_line(&job, at->track, at->from, -most),
                          at->to + reach_to_line(&job, at->track, at->to, most));
    }
    KT_LIST_FREE(&rows);
    kt_tracks_free(&tracks);
    KT_LIST_FREE(&contacts);
    free(job.touched);
    free(job.crossed);
    return ok;
}
