#include "services/comparison/pair_measures.h"

#define NEARLY_AS_GOOD 1.1 // a fit that needs less turning is preferred up to this many times the best misfit
// Corners that lie this many times farther apart than the bodies' surfaces are of two tessellations.
#define UNRELATED_CORNERS 4.0
#define ROUND_SAGITTAS 3.0 // by up to which a faceted section is narrower than its diameter, with a margin

enum {
    MOST_CORNERS = 1024, // that are matched one to one, in quadratic time
    SUPPORT_DIRECTIONS = 256,
    TRIED_FACES = 8
};

typedef struct {
    const kt_shaped *a, *b;
    kt_transform common; // the parts' rotation
    kt_probes probes;
    double slack; // tolerance and sagitta
} pairing;

static double turn_from_common(const pairing *pair, const kt_transform *rotation) {
    double trace = 0;
    for (int k = 0; k < 3; k++) {
        trace += kt_dot(rotation->rows[k], pair->common.rows[k]);
    }
    return acos(fmax(-1, fmin(1, (trace - 1) / 2)));
}

static int list_turns(kt_transform *turns, const pairing *pair) {
    const kt_body *a = &pair->a->body;
    const kt_body *b = &pair->b->body;
    int count = 0;
    turns[count++] = pair->common;
    for (int i = 0; i < KT_BOX_TURNS; i++) {
        turns[count++] = kt_box_turn(a, b, i);
    }
    uint32_t second = 1;
    while (second < a->face_count &&
           kt_length(kt_cross(a->faces[0].normal, a->faces[second].normal)) < KT_LEAST_SINE) {
        second++;
    }
    const uint32_t tried = b->face_count < TRIED_FACES ? b->face_count : TRIED_FACES;
    for (uint32_t i = 0; second < a->face_count && i < tried * tried; i++) {
        count += kt_rotation_between(&turns[count], b->faces[i / tried].normal, b->faces[i % tried].normal,
                                     a->faces[0].normal, a->faces[second].normal);
    }
    return count;
}

// Of the rotations that fit about equally, as a symmetric feature has several, the least.
static kt_transform best_turn(const pairing *pair) {
    if (kt_probes_misfit(&pair->probes, pair->b, &pair->common) <= pair->slack) {
        return pair->common;
    }
    kt_transform turns[1 + KT_BOX_TURNS + TRIED_FACES * TRIED_FACES];
    double misfits[KT_COUNT_OF(turns)];
    const int count = list_turns(turns, pair);
    double least = INFINITY;
    for (int i = 0; i < count; i++) {
        misfits[i] = kt_probes_misfit(&pair->probes, pair->b, &turns[i]);
        least = fmin(least, misfits[i]);
    }
    int best = 0;
    double least_turn = INFINITY;
    for (int i = 0; i < count; i++) {
        if (misfits[i] <= NEARLY_AS_GOOD * least + pair->slack &&
            turn_from_common(pair, &turns[i]) < least_turn) {
            least_turn = turn_from_common(pair, &turns[i]);
            best = i;
        }
    }
    return turns[best];
}

static kt_vec3 spoke(const kt_shaped *shaped, uint32_t corner) {
    return kt_sub(shaped->feature->body.vertices[corner], shaped->feature->centroid);
}

static double width_of(const kt_feature *feature, kt_vec3 direction) {
    return feature->body.vertex_count == 0
               ? 0
               : kt_support(&feature->body, feature->centroid, direction) +
                     kt_support(&feature->body, feature->centroid, kt_scale(direction, -1));
}

// Each corner of A takes the nearest of B, once B is stretched to A's box. False unless that is one to one.
static bool match_corners(uint32_t *partners, const pairing *pair, const kt_transform *rotation) {
    const uint32_t count = pair->a->feature->body.vertex_count;
    if (count == 0 || count > MOST_CORNERS || count != pair->b->feature->body.vertex_count) {
        return false;
    }
    kt_vec3 stretched[MOST_CORNERS] = {0};
    for (int k = 0; k < 3; k++) {
        const kt_vec3 axis = pair->a->body.axes[k];
        const kt_vec3 axis_in_b = kt_direction_in_b(rotation, axis);
        const double stretch = width_of(pair->a->feature, axis) / width_of(pair->b->feature, axis_in_b);
        for (uint32_t i = 0; i < count; i++) {
            stretched[i] = kt_add_scaled(stretched[i], axis, stretch * kt_dot(spoke(pair->b, i), axis_in_b));
        }
    }
    bool taken[MOST_CORNERS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        double least = INFINITY;
        partners[i] = 0;
        for (uint32_t j = 0; j < count; j++) {
            const kt_vec3 gap = kt_sub(stretched[j], spoke(pair->a, i));
            partners[i] = kt_dot(gap, gap) < least ? j : partners[i];
            least = kt_dot(gap, gap) < least ? kt_dot(gap, gap) : least;
        }
        if (taken[partners[i]]) {
            return false;
        }
        taken[partners[i]] = true;
    }
    return true;
}

// The rotation about the centroids that brings the matched corners nearest, from the singular vectors of
// their correlation.
static kt_transform fit_corners(const pairing *pair, const uint32_t *partners, const kt_transform *fallback) {
    kt_transform correlation = {0};
    for (uint32_t i = 0; i < pair->a->feature->body.vertex_count; i++) {
        const kt_vec3 to = spoke(pair->a, i);
        const kt_vec3 from = spoke(pair->b, partners[i]);
        correlation.rows[0] = kt_add_scaled(correlation.rows[0], from, to.x);
        correlation.rows[1] = kt_add_scaled(correlation.rows[1], from, to.y);
        correlation.rows[2] = kt_add_scaled(correlation.rows[2], from, to.z);
    }
    kt_symmetric3 squared = {0};
    for (int k = 0; k < 3; k++) {
        kt_symmetric3_add(&squared, correlation.rows[k], 1);
    }
    const kt_eigen3 right = kt_symmetric3_eigen(&squared);
    kt_transform rotation;
    return kt_rotation_between(&rotation, right.vectors[2], right.vectors[1],
                               kt_transform_direction(&correlation, right.vectors[2]),
                               kt_transform_direction(&correlation, right.vectors[1]))
               ? rotation
               : *fallback;
}

typedef struct {
    double sum, squares, greatest;
    uint32_t count;
} departures;

static void add_departure(departures *all, double distance, double reach) {
    const double ratio = reach > 0 ? distance / reach : 0;
    all->sum += ratio;
    all->squares += ratio * ratio;
    all->greatest = fmax(all->greatest, distance);
    all->count++;
}

static departures by_corners(const pairing *pair, const uint32_t *partners, const kt_transform *rotation) {
    departures all = {0};
    for (uint32_t i = 0; i < pair->a->feature->body.vertex_count; i++) {
        add_departure(
            &all,
            kt_distance(spoke(pair->a, i), kt_transform_direction(rotation, spoke(pair->b, partners[i]))),
            kt_length(spoke(pair->a, i)));
    }
    return all;
}

// The faces' own normals are among the directions, since a new chamfer changes the reach in few others.
static departures by_support(const pairing *pair, const kt_transform *rotation) {
    const kt_feature *a = pair->a->feature;
    const kt_feature *b = pair->b->feature;
    const kt_transform box = {.rows = {pair->a->body.axes[0], pair->a->body.axes[1], pair->a->body.axes[2]}};
    departures all = {0};
    departures at_faces = {0};
    for (uint32_t i = 0; i < 3 * SUPPORT_DIRECTIONS && a->body.vertex_count > 0 && b->body.vertex_count > 0;
         i++) {
        const uint32_t k = i / 3;
        const kt_body *body = i % 3 == 1 ? &pair->a->body : &pair->b->body;
        if (i % 3 > 0 && k >= body->face_count) {
            continue;
        }
        const kt_vec3 direction = i % 3 == 0
                                      ? kt_direction_in_b(&box, kt_spread_direction(k, SUPPORT_DIRECTIONS))
                                  : i % 3 == 1 ? body->faces[k].normal
                                               : kt_transform_direction(rotation, body->faces[k].normal);
        const double reach = kt_support(&a->body, a->centroid, direction);
        add_departure(i % 3 == 0 ? &all : &at_faces,
                      fabs(kt_support(&b->body, b->centroid, kt_direction_in_b(rotation, direction)) - reach),
                      reach);
    }
    all.greatest = fmax(all.greatest, at_faces.greatest);
    return all;
}

// Returns the rotation under which the shapes were compared.
static kt_transform measure_shape(kt_feature_pair *measures, const pairing *pair, double tolerance) {
    kt_transform rotation = best_turn(pair);
    uint32_t partners[MOST_CORNERS];
    departures found = {.greatest = INFINITY};
    kt_transform fitted = rotation;
    if (match_corners(partners, pair, &rotation)) {
        fitted = fit_corners(pair, partners, &rotation);
        found = by_corners(pair, partners, &fitted);
    }
    if (found.greatest > tolerance) {
        const departures surfaces = by_support(pair, &rotation);
        measures->by_support = found.greatest > UNRELATED_CORNERS * surfaces.greatest;
        found = measures->by_support ? surfaces : found;
    }
    measures->s_mu = found.count > 0 ? found.sum / found.count : 0;
    measures->s_sigma =
        found.count > 0 ? sqrt(fmax(0, found.squares / found.count - pow(measures->s_mu, 2))) : 0;
    measures->deviation = found.greatest;
    const double allowed =
        measures->by_support ? pair->slack + fmax(pair->a->seat_sagitta, pair->b->seat_sagitta) : tolerance;
    const double rim_doubt = measures->by_support ? fmax(pair->a->seat_chord, pair->b->seat_chord) : 0;
    // The volume tells what the hulls cannot, where a feature is not convex.
    measures->same_shape =
        found.greatest <= allowed + rim_doubt &&
        fabs(pair->a->feature->volume - pair->b->feature->volume) <= allowed * pair->a->body.area;
    return measures->by_support ? rotation : fitted;
}

static void measure_direction(kt_feature_pair *measures, const pairing *pair, const kt_transform *rotation) {
    // Turning a round feature about its axis only lines up the facets.
    const double gain = kt_probes_misfit(&pair->probes, pair->b, &pair->common) -
                        kt_probes_misfit(&pair->probes, pair->b, rotation);
    measures->same_direction = gain <= pair->slack;
    const kt_transform *turned = measures->same_direction ? &pair->common : rotation;
    measures->turn = measures->same_direction ? 0 : turn_from_common(pair, rotation);
    for (int k = 0; k < 3; k++) {
        const kt_vec3 axis = pair->a->body.axes[k];
        const kt_vec3 in_b = kt_direction_in_b(turned, axis);
        measures->axis_angles[k] =
            measures->same_direction ? 0 : kt_angle(axis, kt_transform_direction(&pair->common, in_b));
        measures->sizes[0][k] = pair->a->body.extents[k];
        measures->sizes[1][k] = width_of(pair->b->feature, in_b);
        for (int own = 0; own < 3; own++) { // B's own box knows a round section's diameter
            if (fabs(kt_dot(in_b, pair->b->body.axes[own])) > M_SQRT1_2 &&
                fabs(pair->b->body.extents[own] - measures->sizes[1][k]) <=
                    ROUND_SAGITTAS * pair->b->body.sagitta) {
                measures->sizes[1][k] = pair->b->body.extents[own];
            }
        }
    }
}

kt_feature_pair kt_measure_pair(const kt_shaped *a, const kt_shaped *b, const kt_transform *b_to_a,
                                double tolerance) {
    pairing pair = {
        .a = a, .b = b, .common = *b_to_a, .slack = tolerance + fmax(a->body.sagitta, b->body.sagitta)};
    kt_probes_take(&pair.probes, a);
    kt_feature_pair measures = {
        .a = a->number,
        .b = b->number,
        .s_v = b->feature->volume / a->feature->volume - 1,
        .shift = kt_sub(kt_transform_point(b_to_a, b->feature->centroid), a->feature->centroid)};
    const kt_transform rotation = measure_shape(&measures, &pair, tolerance);
    measure_direction(&measures, &pair, &rotation);
    double reach = 0;
    for (uint32_t i = 0; i < a->feature->body.vertex_count; i++) {
        reach += kt_length(spoke(a, i)) / a->feature->body.vertex_count;
    }
    measures.s_g = reach > 0 ? kt_length(measures.shift) / reach : 0;
    measures.same_place =
        kt_length(measures.shift) <=
        (measures.by_support ? pair.slack + fmax(a->seat_sagitta, b->seat_sagitta) : tolerance);
    measures.same = measures.same_shape && measures.same_place && measures.same_direction;
    return measures;
}
