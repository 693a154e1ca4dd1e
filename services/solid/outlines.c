#include "services/solid/outlines.h"

#include "common/geometry/box.h"
#include "services/solid/seams.h"

// In blurs: how far a polyline may leave its curve.
static const double SAG = 0.004;
// In blurs: a loop that is narrower on average encloses nothing.
static const double NARROWEST_LOOP = 0.02;
// In grains: the radius at which a scanner loses a pointed tip.
static const double TIP_REACH = 1.5;
// In grains: a face that is farther from the scan is not the one that was scanned.
static const double SEAM_REACH = 4;
// A face that holds both poles, or all of a torus, has at least this share of its surface's area.
static const double LEAST_WHOLE_SHARE = 0.4;

bool kt_loop_sides(kt_indices *sides, const kt_network *network, kt_side first, bool concave) {
    sides->count = 0;
    kt_side side = first;
    do {
        if (!network->chains[side / 2].collapsed && !KT_PUSH(sides, side)) {
            return false;
        }
        side = network->next_side[side];
    } while (side != first);
    for (size_t i = 0; concave && i < sides->count / 2; i++) {
        const kt_side swapped = sides->items[i];
        sides->items[i] = sides->items[sides->count - 1 - i];
        sides->items[sides->count - 1 - i] = swapped;
    }
    return true;
}

static uint32_t stroke_count(const kt_network *network, const kt_chain *chain) {
    const kt_curve *curve = &chain->curve;
    if (curve->kind == KT_CURVE_SPLINE) {
        return 4 * (curve->knot_count - 1);
    }
    if (curve->kind == KT_CURVE_LINE) {
        return 1;
    }
    const double step = sqrt(8 * SAG * network->layout->blur / kt_length(curve->x));
    return 2 + (uint32_t)((curve->end - curve->start) / fmin(fmax(step, KT_DEGREE), 10 * KT_DEGREE));
}

static bool sample_chain(kt_outlines *outlines, uint32_t number) {
    const kt_network *network = outlines->network;
    const kt_chain *chain = &network->chains[number];
    const kt_curve *curve = &chain->curve;
    const uint32_t count = chain->collapsed ? 0 : stroke_count(network, chain) + 1;
    kt_polyline *line = &outlines->chains[number];
    *line = (kt_polyline){KT_TAKE(&outlines->arena, double, count),
                          KT_TAKE(&outlines->arena, kt_vec3, count),
                          {KT_TAKE(&outlines->arena, kt_uv, count), KT_TAKE(&outlines->arena, kt_uv, count)},
                          count,
                          KT_NONE};
    if (outlines->arena.failed || count == 0) {
        return !outlines->arena.failed;
    }
    for (uint32_t i = 0; i < count; i++) {
        line->times[i] = curve->start + (curve->end - curve->start) * i / (count - 1);
        if (curve->kind == KT_CURVE_SPLINE && i + 1 < count) {
            const kt_knot *piece = &curve->knots[i / 4];
            line->times[i] = piece[0].t + (piece[1].t - piece[0].t) * (i % 4) / 4;
        }
        line->points[i] = kt_curve_point(curve, line->times[i]);
    }
    if (kt_chain_is_ring(chain)) {
        line->points[count - 1] = line->points[0];
    } else {
        line->points[0] = network->corners[kt_chain_corner(network, chain, 0)].point;
        line->points[count - 1] = network->corners[kt_chain_corner(network, chain, 1)].point;
    }
    return true;
}

static void fault_on_face(const kt_network *network, uint32_t face, kt_vec3 near, kt_faults *faults) {
    kt_faults_add(faults,
                  (kt_fault){KT_FAULT_TANGLED, kt_face_nearest_vertex(network, face, near), face, KT_NONE});
}

// Returns the facet's least height.
static double chart_facet(kt_chart *chart, const kt_network *network, uint32_t face) {
    kt_vec3 corners[3];
    kt_side side = network->faces[face].loops[0];
    for (int i = 0; i < 3; i++, side = network->next_side[side]) {
        corners[i] = network->corners[kt_chain_corner(network, &network->chains[side / 2], side % 2)].point;
    }
    const kt_vec3 cross = kt_cross(kt_sub(corners[1], corners[0]), kt_sub(corners[2], corners[0]));
    chart->surface = (kt_surface){.kind = KT_SURFACE_PLANE, .point = corners[0], .axis = kt_unit(cross)};
    chart->across = kt_unit(kt_sub(corners[1], corners[0]));
    return kt_length(cross) / (kt_distance(corners[0], corners[1]) + kt_distance(corners[0], corners[2]));
}

static kt_chart chart_for(const kt_outlines *outlines, uint32_t face) {
    const kt_network *network = outlines->network;
    kt_chart chart = kt_face_carrier(network, face)->chart;
    kt_surface *surface = &chart.surface;
    if (surface->kind == KT_SURFACE_SPHERE) {
        surface->axis = kt_sphere_axis_for(outlines, face);
    }
    if (surface->kind == KT_SURFACE_CONE) {
        // STEP wants a positive radius at the cone's point.
        const kt_vec3 inside =
            kt_triangle_centre(&network->layout->mesh, network->faces[face].triangles.items[0]);
        const double along = fmax(kt_dot(kt_sub(inside, surface->point), surface->axis),
                                  (network->layout->blur - surface->radius) / tan(surface->half_angle));
        surface->point = kt_add_scaled(surface->point, surface->axis, along);
        surface->radius += along * tan(surface->half_angle);
    }
    if (surface->kind != KT_SURFACE_FREEFORM) {
        chart.across = kt_perpendicular(surface->axis);
    }
    return chart;
}

static bool draw_loop(kt_figure *figure, const kt_outlines *outlines, const kt_indices *sides) {
    const kt_chart *chart = &outlines->faces[figure->face].chart;
    kt_polygon loop = {.first = (uint32_t)figure->strokes.count};
    kt_uv at = {0, 0};
    for (size_t k = 0; k < sides->count; k++) {
        const kt_side side = sides->items[k];
        const kt_polyline *line = &outlines->chains[side / 2];
        const bool backwards = side % 2 != chart->surface.concave;
        kt_uv *charted = line->charted[side % 2];
        for (uint32_t step = 0, previous = 0; step < line->count; step++) {
            const uint32_t i = backwards ? line->count - 1 - step : step;
            at = charted[i] = kt_chart_locate_near(chart, line->points[i], at);
            const kt_stroke stroke = {{charted[previous].u, at.u},
                                      {charted[previous].v, at.v},
                                      {line->points[previous], line->points[i]},
                                      {line->times[previous], line->times[i]},
                                      side / 2,
                                      (uint32_t)figure->loops.count};
            if (step > 0 && !KT_PUSH(&figure->strokes, stroke)) {
                return false;
            }
            previous = i;
        }
    }
    loop.count = (uint32_t)figure->strokes.count - loop.first;
    return KT_PUSH(&figure->loops, loop);
}

static kt_uv turns_of(const kt_figure *figure, const kt_polygon *loop) {
    const kt_stroke *first = &figure->strokes.items[loop->first];
    const kt_stroke *last = first + loop->count - 1;
    return (kt_uv){round((last->x[1] - first->x[0]) / (2 * M_PI)),
                   round((last->y[1] - first->y[0]) / (2 * M_PI))};
}

// Sets the cut and each loop's winding and area. False if the loops wind in a way that no face's do.
static bool find_windings(kt_figure *figure, kt_outline *outline) {
    for (size_t i = 0; i < figure->loops.count; i++) {
        const kt_uv turns = turns_of(figure, &figure->loops.items[i]);
        const kt_cut cut = turns.u != 0 ? KT_CUT_U : turns.v != 0 ? KT_CUT_V : outline->cut;
        if (fabs(turns.u) + fabs(turns.v) > 1 || (outline->cut != KT_CUT_NONE && cut != outline->cut)) {
            return false;
        }
        outline->cut = cut;
        figure->loops.items[i].winding = (int)(turns.u + turns.v);
    }
    for (size_t i = 0; i < figure->strokes.count; i++) {
        kt_stroke *stroke = &figure->strokes.items[i];
        for (int end = 0; end < 2; end++) {
            const kt_uv seen = kt_figure_view(outline->cut, (kt_uv){stroke->x[end], stroke->y[end]});
            stroke->x[end] = seen.u;
            stroke->y[end] = seen.v;
        }
        kt_polygon *loop = &figure->loops.items[stroke->loop];
        const double base = figure->strokes.items[loop->first].y[0];
        loop->area += (stroke->x[0] - stroke->x[1]) * ((stroke->y[0] + stroke->y[1]) / 2 - base);
    }
    return true;
}

static kt_box bounds_of(const kt_figure *figure, const kt_polygon *loop) {
    kt_box bounds = kt_box_empty();
    for (uint32_t i = loop->first; i < loop->first + loop->count; i++) {
        bounds =
            kt_box_add(bounds, (kt_vec3){figure->strokes.items[i].x[0], figure->strokes.items[i].y[0], 0});
    }
    return bounds;
}

// The loop under or around all the others, or NULL.
static const kt_polygon *main_loop(const kt_figure *figure, bool winds) {
    const kt_polygon *best = NULL;
    for (size_t i = 0; i < figure->loops.count; i++) {
        const kt_polygon *loop = &figure->loops.items[i];
        if (winds ? loop->winding > 0 : loop->area > (best ? best->area : 0)) {
            best = loop;
        }
    }
    return best;
}

// A y that no loop spans, if there is one.
static double clear_level(const kt_figure *figure) {
    double best = 0;
    double widest = -INFINITY;
    for (int candidate = 0; candidate < 64; candidate++) {
        const double y = candidate * M_PI / 32;
        double clearance = M_PI;
        for (size_t i = 0; i < figure->strokes.count; i++) {
            clearance = fmin(clearance, fabs(kt_unwrap(figure->strokes.items[i].y[0] - y, 0)));
        }
        best = clearance > widest ? y : best;
        widest = fmax(widest, clearance);
    }
    return best;
}

// Moves each loop by whole turns until its middle is within a turn above `low`.
static void gather_loops(kt_figure *figure, const kt_chart *chart, kt_uv low) {
    for (size_t i = 0; i < figure->loops.count; i++) {
        const kt_polygon *loop = &figure->loops.items[i];
        const kt_vec3 middle = kt_box_centre(bounds_of(figure, loop));
        const double x = kt_chart_turns_in_u(chart) ? kt_unwrap(middle.x, low.u + M_PI) - middle.x : 0;
        const double y = kt_chart_turns_in_v(chart) ? kt_unwrap(middle.y, low.v + M_PI) - middle.y : 0;
        for (uint32_t k = 0; k < 2 * loop->count; k++) {
            figure->strokes.items[loop->first + k / 2].x[k % 2] += x;
            figure->strokes.items[loop->first + k / 2].y[k % 2] += y;
        }
    }
}

static bool covers_most(const kt_network *network, uint32_t face) {
    const kt_surface *surface = &kt_face_carrier(network, face)->chart.surface;
    const double girth =
        surface->kind == KT_SURFACE_TORUS ? fmax(M_PI * surface->major_radius, 0) : surface->radius;
    double area = 0;
    for (uint32_t i = 0; i < network->faces[face].triangles.count; i++) {
        area += kt_triangle_area(&network->layout->mesh, network->faces[face].triangles.items[i]);
    }
    return (surface->kind == KT_SURFACE_SPHERE || surface->kind == KT_SURFACE_TORUS) &&
           area > LEAST_WHOLE_SHARE * 4 * M_PI * girth * surface->radius;
}

// Decides on poles and on the window in which the face lies. False if it cannot have those that it needs.
static bool frame(kt_figure *figure, kt_outline *outline, kt_uv *low) {
    const kt_chart *chart = &outline->chart;
    const kt_polygon *main = main_loop(figure, outline->cut != KT_CUT_NONE);
    int winding = 0;
    for (size_t i = 0; i < figure->loops.count; i++) {
        winding += figure->loops.items[i].winding;
    }
    outline->poles[0] = winding < 0;
    outline->poles[1] = winding > 0;
    if (main) {
        const kt_box bounds = bounds_of(figure, main);
        const double floor =
            outline->cut == KT_CUT_NONE ? kt_box_centre(bounds).y - M_PI : bounds.low.y - 1e-3;
        *low = (kt_uv){kt_box_centre(bounds).x - M_PI, floor};
    } else if (outline->cut == KT_CUT_NONE) {
        if (!covers_most(figure->network, figure->face)) {
            return false;
        }
        outline->cut = kt_chart_turns_in_v(chart) ? KT_CUT_BOTH : KT_CUT_U;
        outline->poles[0] = outline->poles[1] = outline->cut == KT_CUT_U;
        low->v = clear_level(figure);
    }
    figure->wraps = outline->cut != KT_CUT_NONE;
    figure->unbounded = outline->poles[1] || outline->cut == KT_CUT_BOTH;
    gather_loops(figure, chart, *low);
    double poles[2];
    kt_chart_poles(poles, chart);
    return (!outline->poles[0] || isfinite(poles[0])) && (!outline->poles[1] || isfinite(poles[1]));
}

// A boundary must keep off the poles, and within a patch's field.
static void check_domain(const kt_figure *figure, const kt_outline *outline, kt_faults *faults) {
    const kt_chart *chart = &outline->chart;
    const kt_height_field *field = &chart->field;
    double range[2];
    kt_chart_poles(range, chart);
    const double margin =
        NARROWEST_LOOP * figure->network->layout->blur /
        (chart->surface.kind == KT_SURFACE_CONE || isinf(range[0]) ? 1 : chart->surface.radius);
    for (size_t i = 0; i < figure->strokes.count; i++) {
        const kt_stroke *stroke = &figure->strokes.items[i];
        const double x = stroke->x[0];
        const double y = stroke->y[0];
        const bool within = chart->surface.kind == KT_SURFACE_FREEFORM
                                ? x > 0 && x < (field->columns - 3) * field->step && y > 0 &&
                                      y < (field->rows - 3) * field->step
                                : y > range[0] + margin && y < range[1] - margin;
        if (!within || (kt_chart_turns_in_u(chart) && fabs(stroke->x[1] - x) > 2 * M_PI / 3)) {
            kt_figure_fault(figure, stroke, faults);
        }
    }
}

static void check_widths(const kt_figure *figure, const kt_outline *outline, kt_faults *faults) {
    for (size_t i = 0; i < figure->loops.count; i++) {
        const kt_polygon *loop = &figure->loops.items[i];
        const kt_stroke *first = &figure->strokes.items[loop->first];
        kt_vec3 twice_area = {0, 0, 0};
        double length = 0;
        for (const kt_stroke *stroke = first; stroke < first + loop->count; stroke++) {
            twice_area = kt_add(twice_area, kt_cross(kt_sub(stroke->points[0], first->points[0]),
                                                     kt_sub(stroke->points[1], first->points[0])));
            length += kt_distance(stroke->points[0], stroke->points[1]);
        }
        // The area in space of a nearly closed band cancels, so its area in the chart has a say too.
        const double scale = kt_chart_turns_in_u(&outline->chart) ? outline->chart.surface.radius : 1;
        const double area = fmax(kt_length(twice_area), 2 * fabs(loop->area) * fmin(scale, scale * scale));
        if (loop->winding == 0 && !(area > NARROWEST_LOOP * figure->network->layout->blur * length)) {
            kt_figure_fault(figure, first + loop->count / 2, faults);
        }
    }
}

static void check_poles(const kt_figure *figure, const kt_outline *outline, kt_faults *faults) {
    const kt_network *network = figure->network;
    const kt_surface *surface = &outline->chart.surface;
    double poles[2];
    kt_chart_poles(poles, &outline->chart);
    for (int end = 0; end < 2; end++) {
        if (!outline->poles[end] || surface->kind == KT_SURFACE_SPHERE) {
            continue;
        }
        const kt_vec3 tip = kt_chart_point(&outline->chart, (kt_uv){0, poles[end]});
        double nearest = INFINITY;
        double farthest = 0;
        bool round = true;
        for (size_t i = 0; i < figure->strokes.count; i++) {
            const kt_chain *chain = &network->chains[figure->strokes.items[i].chain];
            const double distance = kt_distance(figure->strokes.items[i].points[0], tip);
            round &= kt_chain_is_ring(chain) && chain->on_conic;
            nearest = fmin(nearest, distance);
            farthest = fmax(farthest, distance);
        }
        // A tip at the face's margin is an accident of the fit, and one that the scan does not reach was a
        // flat. A STEP reader keeps a spindle's tip only within a round boundary.
        const bool cone = surface->kind == KT_SURFACE_CONE;
        const double reach = TIP_REACH * kt_layout_grain(network->layout);
        if (nearest < fmin(farthest / 2, 3 * TIP_REACH * network->layout->blur) ||
            (cone ? !kt_layout_supports(network->layout, tip, reach / sin(surface->half_angle)) : !round)) {
            fault_on_face(network, figure->face, tip, faults);
        }
    }
}

static bool passages_alternate(const kt_outline *outline) {
    bool inside = outline->poles[0];
    for (uint32_t i = 0; i < outline->passage_count; i++, inside = !inside) {
        if (outline->passages[i].forwards == inside) {
            return false;
        }
    }
    return inside == outline->poles[1] && (outline->cut != KT_CUT_BOTH || outline->passage_count == 0);
}

// Turns the chart so that u starts from 0, and hands the figure's coordinates back to the polylines.
static void adopt_frame(kt_outlines *outlines, const kt_figure *figure, kt_uv low) {
    kt_outline *outline = &outlines->faces[figure->face];
    kt_chart *chart = &outline->chart;
    const bool swapped = outline->cut == KT_CUT_V;
    const double turn = !kt_chart_turns_in_u(chart) ? 0 : swapped ? -low.v - 2 * M_PI : low.u;
    const double v = swapped ? low.u : low.v;
    const double lift = kt_chart_turns_in_v(chart) ? kt_unwrap(v, 0) - v : 0;
    chart->across = kt_add_scaled(kt_scale(chart->across, cos(turn)),
                                  kt_cross(chart->surface.axis, chart->across), sin(turn));
    outline->low = (kt_uv){0, v + lift};
    for (uint32_t i = 0; i < outline->passage_count; i++) {
        outline->passages[i].height += swapped ? turn : lift;
    }
    for (size_t i = 0, along = 0; i < figure->strokes.count; i++, along++) {
        const kt_stroke *stroke = &figure->strokes.items[i];
        const kt_polyline *line = &outlines->chains[stroke->chain];
        along = i > 0 && stroke[-1].chain == stroke->chain ? along : 0;
        const bool right = figure->network->chains[stroke->chain].faces[1] == figure->face;
        for (size_t end = 0; end < 2; end++) {
            const size_t at = right != chart->surface.concave ? line->count - 1 - along - end : along + end;
            line->charted[right][at] = swapped ? (kt_uv){-stroke->y[end] - turn, stroke->x[end] + lift}
                                               : (kt_uv){stroke->x[end] - turn, stroke->y[end] + lift};
        }
    }
}

// On a sphere or torus, loops that have passed each other still bound a face: the rest of the surface.
static void check_seam(const kt_figure *figure, const kt_outline *outline, kt_faults *faults) {
    const kt_layout *layout = figure->network->layout;
    double poles[2];
    kt_chart_poles(poles, &outline->chart);
    for (uint32_t i = 0; i < outline->passage_count; i++) {
        const kt_passage *passage = &outline->passages[i];
        const bool last = i + 1 == outline->passage_count;
        const double other = passage->forwards ? (last ? poles[1] : passage[1].height)
                                               : (i == 0 ? poles[0] : passage[-1].height);
        const double middle = (passage->height + other) / 2;
        const kt_uv at = outline->cut == KT_CUT_V ? (kt_uv){-middle, outline->low.v} : (kt_uv){0, middle};
        const kt_vec3 point = kt_chart_point(&outline->chart, at);
        if (!kt_layout_supports(layout, point, SEAM_REACH * kt_layout_grain(layout))) {
            fault_on_face(figure->network, figure->face, point, faults);
        }
    }
}

static bool check_figure(kt_outlines *outlines, kt_figure *figure, kt_faults *faults) {
    kt_outline *outline = &outlines->faces[figure->face];
    const size_t known_faults = faults->list.count;
    kt_uv low = {0, 0};
    check_domain(figure, outline, faults);
    bool sound = find_windings(figure, outline);
    if (sound) {
        sound = frame(figure, outline, &low);
        if (!kt_figure_check_crossings(figure, faults)) {
            return false;
        }
    }
    if (sound && faults->list.count == known_faults) {
        check_widths(figure, outline, faults);
        check_poles(figure, outline, faults);
        kt_figure_check_nesting(figure, faults);
    }
    if (sound && faults->list.count == known_faults && figure->wraps) {
        low.u = kt_seam_choose(outlines, figure);
        if (!kt_seam_cut(outlines, figure, low.u)) {
            return false;
        }
        sound = passages_alternate(outline);
    }
    if (sound) {
        adopt_frame(outlines, figure, low);
        check_seam(figure, outline, faults);
    } else if (faults->list.count == known_faults && figure->strokes.count > 0) {
        kt_figure_fault(figure, &figure->strokes.items[figure->strokes.count / 2], faults);
    } else if (faults->list.count == known_faults) {
        fault_on_face(figure->network, figure->face, outline->chart.surface.point, faults);
    }
    return true;
}

static bool outline_face(kt_outlines *outlines, uint32_t number, kt_faults *faults) {
    const kt_network *network = outlines->network;
    const kt_face *face = &network->faces[number];
    kt_chart *chart = &outlines->faces[number].chart;
    if (face->label == KT_LABEL_FACETS) {
        if (!(chart_facet(chart, network, number) > KT_LEAST_FACET * network->layout->size)) {
            fault_on_face(network, number, chart->surface.point, faults);
        }
        return true;
    }
    *chart = chart_for(outlines, number);
    kt_figure figure = {.network = network, .face = number};
    kt_indices sides = {0};
    bool ok = true;
    bool vanished = false;
    for (uint32_t loop = 0; ok && !vanished && loop < face->loop_count; loop++) {
        ok = kt_loop_sides(&sides, network, face->loops[loop], chart->surface.concave);
        vanished = ok && sides.count == 0;
        if (vanished) {
            fault_on_face(network, number,
                          kt_chain_point(network, &network->chains[face->loops[loop] / 2], 0), faults);
        }
        ok = ok && draw_loop(&figure, outlines, &sides);
    }
    ok = ok && (vanished || check_figure(outlines, &figure, faults));
    free(sides.items);
    free(figure.strokes.items);
    free(figure.loops.items);
    return ok;
}

bool kt_outlines_make(kt_outlines *outlines, const kt_network *network, kt_faults *faults) {
    *outlines = (kt_outlines){.network = network};
    outlines->faces = KT_TAKE(&outlines->arena, kt_outline, network->face_count);
    outlines->chains = KT_TAKE(&outlines->arena, kt_polyline, network->chain_count);
    bool ok = outlines->faces && outlines->chains;
    for (uint32_t chain = 0; ok && chain < network->chain_count; chain++) {
        ok = sample_chain(outlines, chain);
    }
    for (uint32_t face = 0; ok && face < network->face_count; face++) {
        ok = network->faces[face].label == KT_LABEL_NOTHING || outline_face(outlines, face, faults);
    }
    return ok;
}

void kt_outlines_free(kt_outlines *outlines) {
    kt_arena_free(&outlines->arena);
    free(outlines->splits.items);
    *outlines = (kt_outlines){0};
}
