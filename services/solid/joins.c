#include "services/solid/joins.h"

#include "common/geometry/box.h"
#include "services/solid/locus.h"

enum {
    FEWEST_WAYPOINTS = 9, // enough to test an ellipse
    SMOOTHING_PASSES = 6,
};

// In blurs: the width at which a scanner loses a knife edge.
static const double KNIFE_WIDTH = 1.9;
// Surfaces that meet at less are more often the sides of a thin wall whose rim was missed.
static const double SHARPEST_WEDGE = 28 * KT_DEGREE;
// A rim would have vertices, so a narrow wedge without any is followed farther.
static const double NARROW_WEDGE = 60 * KT_DEGREE;
static const double SHARPEST_BARE_WEDGE = 15 * KT_DEGREE;
// In blurs: a curve this near a conic is that conic.
static const double CONIC_TOLERANCE = 1e-4;
// In blurs: surfaces that miss or cut each other by less are tangent, within what a fit can know.
static const double CONTACT_GAP = 0.12;
// In blurs: segmentation cannot tell two surfaces apart where they are nearer than this.
static const double INDISTINCT = 0.35;
// In blurs: how far a chain zigzags about its edge.
static const double ZIGZAG = 0.7;
// Surfaces that cross at less are taken to be indistinct over no greater width.
static const double LEAST_SINE = 0.03;
// Surfaces whose normals differ by more than this along a chain are not tangent there.
static const double WIDEST_CONTACT = 40 * KT_DEGREE;
// An edge has a kink where the sine between its surfaces dips below this share of its largest.
static const double KINK_SINE = 0.35;

// One chain's work: a smooth guide along the mesh, and those of its points that a trial has placed.
typedef struct {
    const kt_layout *layout;
    const kt_chart *charts[2]; // NULL without a surface
    bool ring, loose, bare;
    double reach;
    kt_vec3 *guide, *placed, *spare;
    uint32_t *sources; // per placed point: its place in the guide
    double *bends;
    uint32_t guide_count, placed_count;
} trial;

double kt_join_reach(const kt_layout *layout, kt_vec3 normal_a, kt_vec3 normal_b, bool bare) {
    const double half_wedge_sine = kt_length(kt_add(normal_a, normal_b)) / 2;
    const bool deep = bare && half_wedge_sine < sin(NARROW_WEDGE / 2);
    const double width = deep ? KT_BARE_WEDGE_WIDTH : KNIFE_WIDTH;
    const double sharpest = deep ? SHARPEST_BARE_WEDGE : SHARPEST_WEDGE;
    return layout->blur * fmax(KT_EDGE_REACH, width / 2 / fmax(half_wedge_sine, sin(sharpest / 2)));
}

static uint32_t pieces_of(const kt_network *network, const kt_chain *chain, uint32_t edge) {
    const double length =
        kt_distance(kt_chain_point(network, chain, edge), kt_chain_point(network, chain, edge + 1));
    const uint32_t least = (FEWEST_WAYPOINTS + chain->half_edge_count - 1) / chain->half_edge_count;
    return (uint32_t)fmax(least, ceil(length / (2 * network->layout->spacing)));
}

// Taubin's smoothing, which does not shrink a ring. The ends of an open line stay.
static void smooth(kt_vec3 *points, kt_vec3 *spare, uint32_t count, bool ring, int passes) {
    for (int pass = 0; pass < 2 * passes; pass++) {
        for (uint32_t i = 0; i < count; i++) {
            const kt_vec3 sides = kt_add(points[(i + count - 1) % count], points[(i + 1) % count]);
            spare[i] = kt_add_scaled(kt_scale(points[i], -1), sides, 0.5);
        }
        for (uint32_t i = !ring; i + !ring < count; i++) {
            points[i] = kt_add_scaled(points[i], spare[i], pass % 2 ? -0.52 : 0.5);
        }
    }
}

static void draw_guide(trial *work, const kt_network *network, const kt_chain *chain) {
    const uint32_t count = chain->half_edge_count + !work->ring;
    kt_vec3 *corners = work->placed;
    for (uint32_t i = 0; i < count; i++) {
        corners[i] = kt_chain_point(network, chain, i);
    }
    smooth(corners, work->spare, count, work->ring, work->layout->crisp || count < 6 ? 0 : SMOOTHING_PASSES);
    for (uint32_t edge = 0; edge < chain->half_edge_count; edge++) {
        const uint32_t pieces = pieces_of(network, chain, edge);
        const kt_vec3 along = kt_sub(corners[(edge + 1) % count], corners[edge]);
        for (uint32_t piece = 0; piece < pieces; piece++) {
            work->guide[work->guide_count++] = kt_add_scaled(corners[edge], along, (double)piece / pieces);
        }
    }
    if (!work->ring) {
        work->guide[work->guide_count++] = corners[count - 1];
    }
}

static kt_vec3 heading_of(const kt_vec3 *points, uint32_t count, bool ring, uint32_t at) {
    const uint32_t before = ring ? (at + count - 1) % count : at - (at > 0);
    const uint32_t after = ring ? (at + 1) % count : at + (at + 1 < count);
    return kt_unit(kt_sub(points[after], points[before]));
}

static kt_vec3 guide_heading(const trial *work, uint32_t at) {
    return heading_of(work->guide, work->guide_count, work->ring, at);
}

static void place(trial *work, uint32_t source, kt_vec3 point) {
    work->sources[work->placed_count] = source;
    work->placed[work->placed_count++] = point;
}

static double mean_angle(const trial *work) {
    double sum = 0;
    for (uint32_t i = 0; i < work->guide_count; i++) {
        sum += kt_angle(kt_surface_normal(&work->charts[0]->surface, work->guide[i]),
                        kt_surface_normal(&work->charts[1]->surface, work->guide[i]));
    }
    return sum / work->guide_count;
}

// The chords of a crisp mesh leave its edges by far more than its blur.
static double guide_error(const trial *work) {
    return work->layout->crisp ? 2 * work->layout->spacing : 0;
}

// How far from a tangent join segmentation may have put the boundary.
static double contact_reach(const trial *work, double bend) {
    const double blur = work->layout->blur;
    return fmin(1.5 * blur + sqrt(2 * INDISTINCT * blur / bend), 25 * blur) + guide_error(work);
}

// Surfaces that touch in one point only, like the two fillets of a mitre, draw the whole guide to it.
static bool keeps_extent(const trial *work) {
    return work->placed_count >= 3 && kt_box_diagonal(kt_box_of(work->placed, work->placed_count)) >
                                          0.3 * kt_box_diagonal(kt_box_of(work->guide, work->guide_count));
}

static bool try_contact(trial *work) {
    const kt_layout *layout = work->layout;
    double sharpest = 0;
    work->placed_count = 0;
    for (uint32_t i = 0; i < work->guide_count; i++) {
        kt_vec3 point = work->guide[i];
        kt_contact contact;
        if (kt_locus_contact(&point, &contact, work->charts[0], work->charts[1], 1e-4 * layout->spacing) &&
            contact.gap <= CONTACT_GAP * layout->blur &&
            kt_distance(point, work->guide[i]) <= contact_reach(work, contact.bend)) {
            work->bends[work->placed_count] = contact.bend;
            sharpest = fmax(sharpest, contact.bend);
            place(work, i, point);
        }
    }
    const uint32_t count = work->placed_count;
    // Where the curvatures nearly agree, the contact is ill-determined.
    work->placed_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (work->bends[i] >= 0.25 * sharpest) {
            place(work, work->sources[i], work->placed[i]);
        }
    }
    return 2 * count > work->guide_count && keeps_extent(work);
}

static bool try_sleeve(trial *work) {
    const kt_surface *a = &work->charts[0]->surface;
    const kt_surface *b = &work->charts[1]->surface;
    const double blur = work->layout->blur;
    kt_curve circle;
    if (fabs(a->radius - b->radius) > 2 * CONTACT_GAP * blur ||
        !kt_locus_sleeve(&circle, a, b, work->guide[work->guide_count / 2])) {
        return false;
    }
    const double sweep = fmax(fabs(a->major_radius), fabs(b->major_radius)) + a->radius;
    work->placed_count = 0;
    for (uint32_t i = 0; i < work->guide_count; i++) {
        const kt_vec3 point = kt_curve_point(&circle, kt_curve_locate(&circle, work->guide[i], 0));
        if (fabs(kt_surface_distance(a, point) - kt_surface_distance(b, point)) > 2 * CONTACT_GAP * blur) {
            return false;
        }
        if (kt_distance(point, work->guide[i]) <= contact_reach(work, 1 / sweep)) {
            place(work, i, point);
        }
    }
    return 3 * work->placed_count > work->guide_count && keeps_extent(work);
}

// `headings` receives one for each placed point.
static bool try_crossing(trial *work, kt_vec3 *headings) {
    const kt_layout *layout = work->layout;
    double agreement = 0;
    work->placed_count = 0;
    for (uint32_t i = 0; i < work->guide_count; i++) {
        kt_vec3 point = work->guide[i];
        kt_vec3 heading;
        if (!kt_locus_crossing(&point, &heading, work->charts[0], work->charts[1], layout->size)) {
            continue;
        }
        const double reach = kt_join_reach(layout, kt_surface_normal(&work->charts[0]->surface, point),
                                           kt_surface_normal(&work->charts[1]->surface, point), work->bare);
        const double wander = layout->blur * (ZIGZAG + INDISTINCT / fmax(kt_length(heading), LEAST_SINE));
        if (kt_distance(point, work->guide[i]) <= reach + wander + guide_error(work)) {
            work->reach = fmax(work->reach, reach);
            agreement += kt_dot(heading, guide_heading(work, i));
            headings[work->placed_count] = heading;
            place(work, i, point);
        }
    }
    // An edge is convex or concave throughout; a point of the other kind is on another branch.
    const uint32_t count = work->placed_count;
    work->placed_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const kt_vec3 heading = kt_scale(kt_unit(headings[i]), agreement < 0 ? -1 : 1);
        if (kt_dot(heading, guide_heading(work, work->sources[i])) > -0.5) {
            headings[work->placed_count] = heading;
            place(work, work->sources[i], work->placed[i]);
        }
    }
    return 2 * work->placed_count > work->guide_count;
}

static kt_vec3 onto_surfaces(const trial *work, kt_vec3 point, bool analytic_alone, double firmness) {
    kt_locus_constraints constraints = {0};
    for (int side = 0; side < 2; side++) {
        const kt_chart *chart = work->charts[side];
        if (chart && (!analytic_alone || chart->surface.kind != KT_SURFACE_FREEFORM)) {
            constraints.charts[constraints.chart_count++] = chart;
        }
    }
    kt_vec3 moved = point;
    kt_locus_settle(&moved, &constraints, firmness, work->layout->size * KT_ROUGHLY);
    const double distance = kt_distance(moved, point);
    const double limit = 1.5 * kt_layout_grain(work->layout);
    return distance <= limit ? moved : kt_add_scaled(point, kt_sub(moved, point), limit / distance);
}

// A patch is afterwards drawn to its edges, so these lie exactly on the analytic side.
static void trace(trial *work) {
    work->placed_count = 0;
    for (uint32_t i = 0; i < work->guide_count; i++) {
        place(work, i,
              work->layout->crisp ? work->guide[i]
                                  : onto_surfaces(work, work->guide[i], false, KT_TRACED_FIRMNESS));
    }
    smooth(work->placed, work->spare, work->placed_count, work->ring,
           work->layout->crisp ? 0 : SMOOTHING_PASSES);
    for (uint32_t i = 0; i < work->guide_count; i++) {
        work->placed[i] = onto_surfaces(work, work->placed[i], true, 0.9);
    }
}

// Takes a conic's range and direction from the whole guide, since the placed points may skip half a turn.
static void follow_guide(kt_curve *conic, const trial *work) {
    conic->start = conic->end = kt_curve_locate(conic, work->guide[0], 0);
    for (uint32_t i = 1; i < work->guide_count; i++) {
        conic->end = kt_curve_locate(conic, work->guide[i], conic->end);
    }
    if (conic->end < conic->start) {
        kt_curve_reverse(conic);
    }
}

// Leaves out `spared` points at each end.
static bool fit_conic(kt_chain *chain, const trial *work, double tolerance, uint32_t spared) {
    static const kt_curve_kind kinds[] = {KT_CURVE_LINE, KT_CURVE_CIRCLE, KT_CURVE_ELLIPSE};
    for (size_t i = work->ring; i < KT_COUNT_OF(kinds); i++) {
        if (kt_curve_fit(&chain->curve, kinds[i], work->placed + spared, work->placed_count - 2 * spared) <=
            tolerance) {
            follow_guide(&chain->curve, work);
            return !work->ring || chain->curve.end - chain->curve.start > M_PI;
        }
    }
    return false;
}

static kt_join_kind choose_join(trial *work, kt_vec3 *headings) {
    if (!work->loose && work->charts[0] && work->charts[0]->surface.kind != KT_SURFACE_FREEFORM &&
        work->charts[1] && work->charts[1]->surface.kind != KT_SURFACE_FREEFORM) {
        if (mean_angle(work) < WIDEST_CONTACT && (try_sleeve(work) || try_contact(work))) {
            return KT_JOIN_CONTACT;
        }
        if (try_crossing(work, headings)) {
            return KT_JOIN_CROSSING;
        }
    }
    trace(work);
    return KT_JOIN_TRACED;
}

static void describe(kt_chain *chain, trial *work, kt_vec3 *headings) {
    const double blur = work->layout->blur;
    chain->join = choose_join(work, headings);
    chain->bare = work->bare;
    chain->reach = chain->join == KT_JOIN_CROSSING && work->bare ? work->reach : 0;
    chain->on_conic = chain->join != KT_JOIN_TRACED && fit_conic(chain, work, CONIC_TOLERANCE * blur, 0);
    // Near a kink or the point of a mitre, the chain strays onto the other ellipse.
    for (uint32_t sixths = 1;
         sixths <= 2 && !chain->on_conic && chain->join == KT_JOIN_CROSSING && !work->ring; sixths++) {
        chain->on_conic = work->placed_count >= 3 * FEWEST_WAYPOINTS / (3 - sixths) &&
                          fit_conic(chain, work, CONIC_TOLERANCE * blur, sixths * work->placed_count / 6);
    }
    if (!chain->on_conic && chain->join == KT_JOIN_CONTACT) {
        chain->on_conic = fit_conic(chain, work, CONTACT_GAP * blur, 0);
    }
    const uint32_t middle = work->placed_count / 2;
    // A short chain may wander backwards, but the crossing's own direction is sure.
    if (chain->on_conic && chain->join == KT_JOIN_CROSSING &&
        kt_dot(kt_curve_velocity(&chain->curve, kt_curve_locate(&chain->curve, work->placed[middle], 0)),
               headings[middle]) < 0) {
        kt_curve_reverse(&chain->curve);
    }
    chain->waypoint_count = work->placed_count;
    for (uint32_t i = 0; i < work->placed_count; i++) {
        chain->waypoints[i] = (kt_waypoint){work->placed[i], chain->join == KT_JOIN_CROSSING
                                                                 ? headings[i]
                                                                 : guide_heading(work, work->sources[i])};
    }
}

static bool find_join(kt_network *network, kt_chain *chain) {
    trial work = {.layout = network->layout, .ring = kt_chain_is_ring(chain), .loose = true};
    for (uint32_t i = 0; work.loose && i <= chain->half_edge_count; i++) {
        work.loose = network->layout->loose[kt_chain_vertex(network, chain, i)];
    }
    for (int side = 0; side < 2; side++) {
        const kt_carrier *carrier = kt_face_carrier(network, chain->faces[side]);
        work.charts[side] = kt_carrier_has_surface(carrier) ? &carrier->chart : NULL;
        if (carrier->kind == KT_CARRIER_FACETS) {
            chain->join = KT_JOIN_STRAIGHT;
            return true;
        }
    }
    size_t room = 1;
    for (uint32_t edge = 0; edge < chain->half_edge_count; edge++) {
        room += pieces_of(network, chain, edge);
    }
    kt_arena arena = {0};
    work.guide = KT_TAKE(&arena, kt_vec3, room);
    work.placed = KT_TAKE(&arena, kt_vec3, room);
    work.spare = KT_TAKE(&arena, kt_vec3, room);
    work.sources = KT_TAKE(&arena, uint32_t, room);
    work.bends = KT_TAKE(&arena, double, room);
    kt_vec3 *headings = KT_TAKE(&arena, kt_vec3, room);
    chain->waypoints = KT_TAKE(&network->arena, kt_waypoint, room);
    kt_indices vertices = {0};
    const bool ok = !arena.failed && chain->waypoints && kt_chain_list_vertices(&vertices, network, chain);
    if (ok) {
        work.bare = vertices.count > FEWEST_WAYPOINTS && kt_chain_is_analytic(network, chain) &&
                    kt_layout_explains(network->layout, &vertices);
        draw_guide(&work, network, chain);
        describe(chain, &work, headings);
    }
    free(vertices.items);
    kt_arena_free(&arena);
    return ok;
}

bool kt_joins_find(kt_network *network) {
    for (uint32_t chain = 0; chain < network->chain_count; chain++) {
        if (!find_join(network, &network->chains[chain])) {
            return false;
        }
    }
    return true;
}

static double sine_at(const kt_network *network, const kt_chain *chain, uint32_t waypoint) {
    const kt_vec3 point = chain->waypoints[waypoint].point;
    return kt_length(
        kt_cross(kt_surface_normal(&kt_face_carrier(network, chain->faces[0])->chart.surface, point),
                 kt_surface_normal(&kt_face_carrier(network, chain->faces[1])->chart.surface, point)));
}

static bool pin_kinks(kt_layout *layout, const kt_network *network, const kt_chain *chain) {
    const uint32_t count = chain->waypoint_count;
    const bool ring = kt_chain_is_ring(chain);
    uint32_t steepest = 0;
    for (uint32_t i = 1; i < count; i++) {
        steepest = sine_at(network, chain, i) > sine_at(network, chain, steepest) ? i : steepest;
    }
    const double most = sine_at(network, chain, steepest);
    bool pinned = false;
    bool descended = false; // a dip counts only between two steep stretches
    double least = KINK_SINE * most;
    uint32_t dip = KT_NONE;
    for (uint32_t step = 0; step < count + ring; step++) {
        const uint32_t at = ring ? (steepest + step) % count : step;
        const double sine = sine_at(network, chain, at);
        if (sine > (1 + KINK_SINE) / 2 * most) {
            if (dip != KT_NONE) {
                const uint32_t vertex = kt_chain_nearest_vertex(network, chain, chain->waypoints[dip].point);
                pinned |= !layout->pinned[vertex];
                layout->pinned[vertex] = true;
            }
            descended = true;
            least = KINK_SINE * most;
            dip = KT_NONE;
        } else if (descended && sine < least) {
            least = sine;
            dip = at;
        }
    }
    return pinned;
}

bool kt_joins_pin_kinks(kt_layout *layout, const kt_network *network) {
    bool pinned = false;
    for (const kt_chain *chain = network->chains; chain < network->chains + network->chain_count; chain++) {
        if (chain->join == KT_JOIN_CROSSING && !chain->on_conic &&
            chain->waypoint_count >= 2 * FEWEST_WAYPOINTS) {
            pinned |= pin_kinks(layout, network, chain);
        }
    }
    return pinned;
}
