#include "services/solid/edges.h"

#include <string.h>

#include "services/solid/corners.h"
#include "services/solid/joins.h"
#include "services/solid/locus.h"

enum {
    MOST_REFINEMENTS = 5,
    LONG_EDGE = 5, // spacings
};

// In blurs: how near a spline comes to the crossing of its surfaces.
static const double SPLINE_TOLERANCE = 5e-4;
// In blurs: a conic this near a corner passes through it.
static const double CORNER_TOLERANCE = 2e-3;
// In blurs: below this an edge has no direction to speak of.
static const double NO_LENGTH = 0.02;
// In blurs: no edge or corner of square faces is farther from its scan.
static const double SURE_REACH = 1.5;
// What is lost of an edge falls off at this rate, away from a pointed corner.
static const double CORNER_TAPER = 0.4;
// Of the part's volume. A kernel integrates over the faces alone, so what a gap leaves out is missing from
// the volume: its area times a third of its distance from the middle.
static const double MOST_LEAK = 0.003;

typedef KT_LIST(kt_knot) knot_list;

static const kt_chart *chart_beside(const kt_network *network, const kt_chain *chain, int side) {
    return &kt_face_carrier(network, chain->faces[side])->chart;
}

// How many waypoints at one end lie behind its corner, or too little ahead of it.
static uint32_t overtaken(const kt_chain *chain, int end, kt_vec3 corner, double clearance) {
    const uint32_t count = chain->waypoint_count;
    uint32_t passed = 0;
    double nearest = INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        const kt_waypoint *at = &chain->waypoints[end ? count - 1 - i : i];
        const double distance = kt_distance(at->point, corner);
        nearest = fmin(nearest, distance);
        if (distance > nearest + 4 * clearance) {
            break;
        }
        if (kt_dot(kt_sub(at->point, corner), at->heading) * (end ? -1 : 1) < clearance) {
            passed = i + 1;
        } else if (distance > 2 * clearance && i > passed + 1) {
            break;
        }
    }
    return passed;
}

static double waypoint_length(const kt_chain *chain) {
    double length = 0;
    for (uint32_t i = 1; i < chain->waypoint_count; i++) {
        length += kt_distance(chain->waypoints[i - 1].point, chain->waypoints[i].point);
    }
    return length;
}

static bool choose_knots(knot_list *knots, const kt_network *network, const kt_chain *chain,
                         const kt_vec3 ends[2]) {
    const kt_layout *layout = network->layout;
    const bool ring = kt_chain_is_ring(chain);
    const double length = waypoint_length(chain);
    const double step = layout->crisp && chain->join == KT_JOIN_TRACED
                            ? fmin(layout->spacing, length) / 20
                            : fmin(1.2 * layout->spacing, length / (ring ? 12 : 2.5));
    const uint32_t first = ring ? 1 : overtaken(chain, 0, ends[0], 0.7 * step);
    const uint32_t spared = ring ? 0 : overtaken(chain, 1, ends[1], 0.7 * step);
    bool ok = KT_PUSH(knots, (kt_knot){.point = ends[0]});
    for (uint32_t i = first; ok && i + spared < chain->waypoint_count; i++) {
        const kt_waypoint *at = &chain->waypoints[i];
        const kt_vec3 stride = kt_sub(at->point, knots->items[knots->count - 1].point);
        if (kt_length(stride) > step && (kt_dot(stride, at->heading) > 0 || kt_length(stride) > 3 * step) &&
            kt_distance(at->point, ends[1]) > 0.5 * step) {
            ok = KT_PUSH(knots, (kt_knot){.point = at->point});
        }
    }
    return ok && KT_PUSH(knots, (kt_knot){.point = ends[1]});
}

// Adds a knot on the true crossing wherever the spline strays from it.
static bool refine_once(knot_list *knots, const kt_network *network, const kt_chain *chain) {
    const kt_layout *layout = network->layout;
    const kt_chart *charts[2] = {chart_beside(network, chain, 0), chart_beside(network, chain, 1)};
    const kt_curve spline = kt_curve_through(knots->items, (uint32_t)knots->count, kt_chain_is_ring(chain));
    // A corner that is off the crossing bends the pieces next to it, which more knots would only kink.
    double corner_gaps[2];
    for (size_t end = 0; end < 2; end++) {
        const kt_vec3 corner = knots->items[end * (knots->count - 1)].point;
        kt_vec3 point = corner;
        kt_vec3 heading;
        const bool found = kt_locus_crossing(&point, &heading, charts[0], charts[1], layout->size);
        corner_gaps[end] = found ? kt_distance(point, corner) : 0;
    }
    knot_list finer = {0};
    bool ok = KT_PUSH(&finer, knots->items[0]);
    for (size_t i = 1; ok && i < knots->count; i++) {
        const kt_knot *piece = &knots->items[i - 1];
        const kt_vec3 middle = kt_curve_point(&spline, (piece[0].t + piece[1].t) / 2);
        const double tolerance = SPLINE_TOLERANCE * layout->blur + (i <= 2 ? corner_gaps[0] : 0) +
                                 (i + 2 >= knots->count ? corner_gaps[1] : 0);
        kt_vec3 point = middle;
        kt_vec3 heading;
        if (kt_locus_crossing(&point, &heading, charts[0], charts[1], layout->size) &&
            kt_distance(point, middle) * kt_length(heading) > tolerance &&
            kt_distance(point, middle) < 0.3 * (piece[1].t - piece[0].t)) {
            ok = KT_PUSH(&finer, (kt_knot){.point = point});
        }
        ok = ok && KT_PUSH(&finer, piece[1]);
    }
    free(knots->items);
    *knots = finer;
    return ok;
}

// Leaves the curve without length if the chain encloses or spans nothing.
static bool draw_spline(kt_network *network, kt_chain *chain, const kt_vec3 ends[2]) {
    knot_list knots = {0};
    bool ok = choose_knots(&knots, network, chain, ends);
    const bool closed = kt_distance(ends[0], ends[1]) < NO_LENGTH * network->layout->blur;
    chain->curve = kt_curve_between(ends[0], ends[0]);
    if (ok && knots.count >= (closed ? 4 : 2)) {
        size_t before = 0;
        for (int i = 0; ok && i < MOST_REFINEMENTS && chain->join == KT_JOIN_CROSSING && knots.count > before;
             i++) {
            before = knots.count;
            ok = refine_once(&knots, network, chain);
        }
        kt_knot *kept = ok ? KT_TAKE(&network->arena, kt_knot, knots.count) : NULL;
        ok = kept != NULL;
        if (ok) {
            memcpy(kept, knots.items, knots.count * sizeof(kt_knot));
            chain->curve = knots.count == 2
                               ? kt_curve_between(ends[0], ends[1])
                               : kt_curve_through(kept, (uint32_t)knots.count, kt_chain_is_ring(chain));
        }
    }
    free(knots.items);
    return ok;
}

// The line or circle through both corners that is most like the conic.
static bool move_onto_corners(kt_curve *conic, const kt_vec3 ends[2], double miss) {
    const double range = conic->end - conic->start;
    if (conic->kind != KT_CURVE_CIRCLE) {
        const bool straight = conic->kind == KT_CURVE_LINE;
        *conic = straight ? kt_curve_between(ends[0], ends[1]) : *conic;
        return straight;
    }
    const kt_vec3 middle = kt_curve_point(conic, conic->start + range / 2);
    kt_curve arc;
    if (!kt_curve_arc(&arc, ends[0], middle, ends[1])) {
        return false;
    }
    for (int quarter = 1; quarter < 4; quarter += 2) {
        const kt_vec3 point = kt_curve_point(conic, conic->start + range * quarter / 4);
        if (kt_distance(point, kt_curve_point(&arc, kt_curve_locate(&arc, point, 0))) > 2 * miss) {
            return false;
        }
    }
    *conic = arc;
    return true;
}

// Where four surfaces do not quite meet, their corner is off the conics between them. Edges that stopped
// short of it might cross each other unseen, so they are made to reach it.
static bool trim_conic(kt_chain *chain, const kt_vec3 ends[2], const kt_layout *layout) {
    kt_curve *conic = &chain->curve;
    const bool ring = kt_chain_is_ring(chain);
    conic->start = kt_curve_locate(conic, ends[0], conic->start);
    conic->end = ring ? conic->start + 2 * M_PI : kt_curve_locate(conic, ends[1], conic->end);
    const double miss = fmax(kt_distance(kt_curve_point(conic, conic->start), ends[0]),
                             kt_distance(kt_curve_point(conic, conic->end), ends[1]));
    return ring ||
           ((conic->kind == KT_CURVE_LINE || conic->end - conic->start < 2 * M_PI + 1e-9) &&
            (miss <= CORNER_TOLERANCE * layout->blur ||
             (miss <= fmin(layout->slack, layout->blur) / 2 && move_onto_corners(conic, ends, miss))));
}

typedef enum {
    ON_COURSE,
    GUESSED,
    OFF_SCAN,
    OFF_FACE,
} course;

static double least_step(const kt_layout *layout) {
    return fmax(KT_LEAST_STEP * layout->noise, layout->slack / 2);
}

static course course_at(const kt_network *network, const kt_chain *chain, kt_vec3 point) {
    const kt_layout *layout = network->layout;
    kt_vec3 normals[2] = {{0, 0, 1}, {0, 0, 1}};
    int surface_count = 0;
    const double analytic_slack = layout->strict ? fmin(least_step(layout), layout->slack) : layout->slack;
    for (int side = 0; side < 2; side++) {
        const kt_carrier *carrier = kt_face_carrier(network, chain->faces[side]);
        if (!kt_carrier_has_surface(carrier)) {
            continue;
        }
        // A patch has yet to be drawn to its edges.
        const double slack = carrier->kind == KT_CARRIER_PATCH ? 3 * layout->slack : analytic_slack;
        if (!(fabs(kt_chart_probe(&carrier->chart, point, &normals[surface_count++])) <= slack)) {
            return OFF_FACE;
        }
    }
    if (layout->crisp || surface_count < 2) {
        return ON_COURSE;
    }
    double reach = kt_join_reach(layout, normals[0], normals[1], chain->bare);
    for (uint32_t end = 0; end < 2 && !kt_chain_is_ring(chain); end++) {
        const kt_corner *corner = &network->corners[kt_chain_corner(network, chain, end)];
        reach = fmax(reach, corner->reach - CORNER_TAPER * kt_distance(point, corner->point));
    }
    const double sure = fmin(reach, SURE_REACH * layout->blur);
    if (kt_layout_supports(layout, point, sure)) {
        return ON_COURSE;
    }
    return reach > sure && kt_layout_supports(layout, point, reach) ? GUESSED : OFF_SCAN;
}

// Whether two analytic faces are so far apart along their edge that one is missing between them.
static bool gapes(const kt_network *network, const kt_chain *chain, double length, uint32_t steps) {
    const kt_layout *layout = network->layout;
    const kt_curve *curve = &chain->curve;
    if (layout->crisp || chain->join != KT_JOIN_TRACED || steps < LONG_EDGE ||
        !kt_chain_is_analytic(network, chain)) {
        return false;
    }
    double gap = 0;
    for (uint32_t i = 0; i < steps; i++) {
        const kt_vec3 point =
            kt_curve_point(curve, curve->start + (curve->end - curve->start) * (i + 0.5) / steps);
        gap += kt_distance(kt_surface_project(&chart_beside(network, chain, 0)->surface, point),
                           kt_surface_project(&chart_beside(network, chain, 1)->surface, point)) /
               steps;
    }
    const bool leaks =
        layout->open.count == 0 && gap * length * layout->size / 6 > MOST_LEAK * layout->volume;
    return gap > least_step(layout) && (layout->strict || leaks);
}

static void check_course(const kt_network *network, uint32_t number, kt_faults *faults) {
    const kt_chain *chain = &network->chains[number];
    const kt_curve *curve = &chain->curve;
    const double range = curve->end - curve->start;
    const double length = range * kt_length(kt_curve_velocity(curve, curve->start + range / 2));
    // The chord of a facet is the last resort, so only its ends must lie on its neighbour.
    const bool chord = chain->join == KT_JOIN_STRAIGHT;
    const uint32_t steps = chord ? 1 : (uint32_t)fmin(ceil(length / network->layout->spacing) + 1, 1e6);
    const bool gaping = gapes(network, chain, length, steps);
    course previous = ON_COURSE;
    for (uint32_t i = 0; i <= steps; i++) {
        const kt_vec3 point = kt_curve_point(curve, curve->start + range * i / steps);
        const course here = gaping ? OFF_FACE : course_at(network, chain, point);
        // One point alone may be where the noise took a vertex.
        if (here == OFF_FACE || (here == OFF_SCAN && previous >= OFF_SCAN)) {
            kt_faults_add(faults, (kt_fault){KT_FAULT_ASTRAY, kt_chain_nearest_vertex(network, chain, point),
                                             KT_NONE, number});
        }
        if (here == GUESSED) {
            faults->out_of_memory |=
                !KT_PUSH(&faults->guesses, kt_chain_nearest_vertex(network, chain, point));
        }
        previous = here;
    }
}

static bool draw_edge(kt_network *network, uint32_t number, kt_faults *faults) {
    const kt_layout *layout = network->layout;
    kt_chain *chain = &network->chains[number];
    const bool ring = kt_chain_is_ring(chain);
    kt_vec3 ends[2];
    for (uint32_t end = 0; end < 2; end++) {
        ends[end] =
            ring ? chain->waypoints[0].point : network->corners[kt_chain_corner(network, chain, end)].point;
    }
    const bool backwards = !ring && chain->join != KT_JOIN_STRAIGHT && kt_chain_advance(network, chain) <= 0;
    if (backwards || chain->join == KT_JOIN_STRAIGHT) {
        chain->on_conic = false;
        chain->curve = kt_curve_between(ends[0], ends[1]);
    } else {
        chain->on_conic = chain->on_conic && trim_conic(chain, ends, layout);
        if (!chain->on_conic && !draw_spline(network, chain, ends)) {
            return false;
        }
    }
    const kt_curve *curve = &chain->curve;
    const double speed = kt_length(kt_curve_velocity(curve, curve->start));
    const double shortest =
        chain->join == KT_JOIN_STRAIGHT ? KT_LEAST_FACET * layout->size : NO_LENGTH * layout->blur;
    if (backwards || !((curve->end - curve->start) * speed > shortest)) {
        kt_faults_add(faults, (kt_fault){KT_FAULT_REVERSED,
                                         kt_chain_vertex(network, chain, chain->half_edge_count / 2), KT_NONE,
                                         number});
    } else {
        check_course(network, number, faults);
    }
    return true;
}

bool kt_edges_draw(kt_network *network, kt_faults *faults) {
    for (uint32_t number = 0; number < network->chain_count; number++) {
        if (!network->chains[number].collapsed && !draw_edge(network, number, faults)) {
            return false;
        }
    }
    return true;
}
