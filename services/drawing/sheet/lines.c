#include "services/drawing/sheet/lines.h"

#include "common/core/sort.h"

kt_rect kt_lines_bounds(const kt_lines *lines) {
    kt_rect bounds = kt_rect_empty();
    for (size_t i = 0; i < lines->count; i++) {
        if (kt_line_is_edge(&lines->items[i])) {
            bounds = kt_rect_join(bounds, kt_curve2_bounds(&lines->items[i].curve));
        }
    }
    return bounds;
}

static kt_vec2 mapped(kt_vec2 point, kt_vec2 factors, kt_vec2 shift) {
    return (kt_vec2){point.x * factors.x + shift.x, point.y * factors.y + shift.y};
}

kt_curve2 kt_curve2_mapped(const kt_curve2 *curve, kt_vec2 factors, kt_vec2 shift) {
    if (!kt_curve2_is_arc(curve)) {
        return kt_segment2(mapped(curve->start, factors, shift), mapped(curve->end, factors, shift));
    }
    const kt_vec2 spoke = mapped(kt_heading2(curve->first), factors, (kt_vec2){0, 0});
    return kt_arc2(mapped(curve->centre, factors, shift), curve->radius * fabs(factors.x),
                   atan2(spoke.y, spoke.x), factors.x * factors.y < 0 ? -curve->sweep : curve->sweep);
}

static bool add_contacts(kt_contacts *contacts, const kt_lines *lines, uint32_t a, uint32_t b,
                         double tolerance, double share) {
    const kt_curve2 *first = &lines->items[a].curve;
    const kt_curve2 *second = &lines->items[b].curve;
    const double longer = fmax(kt_curve2_length(first), kt_curve2_length(second));
    kt_vec2 points[KT_MOST_CONTACTS];
    const int count = kt_curve2_contacts(points, first, second, fmax(tolerance, share * longer));
    bool ok = true;
    for (int k = 0; ok && k < count; k++) {
        ok = KT_PUSH(contacts, (kt_contact){{a, b},
                                            {kt_curve2_nearest(first, points[k]),
                                             kt_curve2_nearest(second, points[k])}});
    }
    return ok;
}

bool kt_lines_contacts(kt_contacts *contacts, const kt_lines *lines, double tolerance, double share) {
    kt_rect *reaches = KT_NEW(kt_rect, lines->count);
    kt_ranked *from_left = KT_NEW(kt_ranked, lines->count);
    bool ok = reaches && from_left;
    size_t count = 0;
    for (uint32_t i = 0; ok && i < lines->count; i++) {
        const kt_curve2 *curve = &lines->items[i].curve;
        if (kt_line_is_edge(&lines->items[i])) {
            reaches[i] =
                kt_rect_grow(kt_curve2_bounds(curve), fmax(tolerance, share * kt_curve2_length(curve)));
            from_left[count++] = (kt_ranked){reaches[i].low.x, i};
        }
    }
    kt_sort_rising(from_left, count);
    for (size_t i = 0; i < count; i++) {
        const uint32_t a = from_left[i].number;
        for (size_t k = i + 1; ok && k < count && from_left[k].value <= reaches[a].high.x; k++) {
            const uint32_t b = from_left[k].number;
            ok = !kt_rect_meets(reaches[a], reaches[b]) ||
                 add_contacts(contacts, lines, a, b, tolerance, share);
        }
    }
    free(reaches);
    free(from_left);
    return ok;
}

static kt_stretch stretch_on(const kt_curve2 *carrier, const kt_curve2 *curve, uint32_t line) {
    if (kt_curve2_is_arc(carrier)) {
        return (kt_stretch){curve->first * carrier->radius, (curve->first + curve->sweep) * carrier->radius,
                            line};
    }
    const kt_vec2 along = kt_curve2_tangent(carrier, 0);
    const double a = kt_dot2(kt_sub2(curve->start, carrier->start), along);
    const double b = kt_dot2(kt_sub2(curve->end, carrier->start), along);
    return (kt_stretch){fmin(a, b), fmax(a, b), line};
}

static int in_order(const void *a, const void *b) {
    const kt_stretch *first = a;
    const kt_stretch *second = b;
    if (first->from != second->from) {
        return first->from < second->from ? -1 : 1;
    }
    return (first->line > second->line) - (first->line < second->line);
}

bool kt_lines_tracks(kt_tracks *tracks, const kt_lines *lines, double tolerance) {
    kt_ranked *longest = KT_NEW(kt_ranked, lines->count); // they give the truest carriers
    bool ok = longest != NULL;
    size_t count = 0;
    for (uint32_t i = 0; ok && i < lines->count; i++) {
        if (kt_line_is_edge(&lines->items[i]) && !lines->items[i].sampled) {
            longest[count++] = (kt_ranked){kt_curve2_length(&lines->items[i].curve), i};
        }
    }
    kt_sort_falling(longest, count);
    for (size_t i = 0; ok && i < count; i++) {
        const kt_line *line = &lines->items[longest[i].number];
        size_t t = 0;
        while (t < tracks->count &&
               !kt_curve2_same_carrier(&tracks->items[t].carrier, &line->curve, tolerance)) {
            t++;
        }
        ok = (t < tracks->count || KT_PUSH(tracks, (kt_track){.carrier = line->curve})) &&
             KT_PUSH(&tracks->items[t].stretches,
                     stretch_on(&tracks->items[t].carrier, &line->curve, longest[i].number));
    }
    for (size_t t = 0; ok && t < tracks->count; t++) {
        qsort(tracks->items[t].stretches.items, tracks->items[t].stretches.count, sizeof(kt_stretch),
              in_order);
    }
    free(longest);
    return ok;
}

void kt_tracks_free(kt_tracks *tracks) {
    for (size_t t = 0; t < tracks->count; t++) {
        KT_LIST_FREE(&tracks->items[t].stretches);
    }
    KT_LIST_FREE(tracks);
}

kt_curve2 kt_track_part(const kt_track *track, double from, double to) {
    const kt_curve2 *carrier = &track->carrier;
    if (kt_curve2_is_arc(carrier)) {
        return kt_arc2(carrier->centre, carrier->radius, from / carrier->radius,
                       (to - from) / carrier->radius);
    }
    const kt_vec2 along = kt_curve2_tangent(carrier, 0);
    return kt_segment2(kt_add_scaled2(carrier->start, along, from),
                       kt_add_scaled2(carrier->start, along, to));
}
