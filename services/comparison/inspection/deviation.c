#include "services/comparison/inspection/deviation.h"

#include "common/core/sort.h"
#include "services/comparison/inspection/thin_walls.h"

enum {
    RUN = 1024,    // points that share a hint; fixed, so that threads change nothing
    CLEARING = 24, // spacings
    NOISE_TRIALS = 3000,
    NOISE_NEIGHBOURS = 7,
    WITNESSES = 6
};

// A point is still its face's when the face is out by this many tolerances, or by this share of the part.
static const double FACE_REACH = 10;
static const double FACE_REACH_SHARE = 0.02;
// Spacings. A place with no point this near was not seen; among random points that is one in a thousand.
static const double SIGHT = 1.5;
// The cosine within which a point is a witness: one on a small round is, and one beyond a square edge is not.
static const double SAME_SIDE = 0.3;
// This quantile of the depths along all edges is the usual rounding. Corners and acute edges lose up to this
// many times as much.
static const double USUAL_ROUNDING = 0.85;
static const double DEEPEST_ROUNDING = 4;

static bool is_within(kt_limits limits, double distance) {
    return distance >= limits.lower && distance <= limits.upper;
}

static bool near_edge(const kt_bvh *edges, kt_vec3 foot, double band) {
    return band > 0 && kt_bvh_nearest(edges, foot, band, KT_NONE).triangle != KT_NONE;
}

// A ball that holds one exact face and nothing else. Most points fall in the ball of an earlier one, and need
// no search.
typedef struct {
    kt_vec3 centre;
    double radius;
    uint32_t triangle;
    uint32_t hint; // the last point's triangle
} clearing;

// False unless the point's nearest place, and the edge band round that, are surely in the ball.
static bool probe_in(kt_probe *probe, const clearing *ball, const kt_deviation *deviation, kt_vec3 place) {
    const double room = ball->radius - kt_distance(place, ball->centre) - deviation->edge_band;
    if (room <= 0) {
        return false;
    }
    const kt_nominal *nominal = deviation->nominal;
    probe->triangle = ball->triangle;
    probe->distance =
        kt_surface_probe(&nominal->faces[nominal->labels[ball->triangle]].surface, place, &probe->normal);
    return fabs(probe->distance) < room;
}

static void clear_round(clearing *ball, const kt_deviation *deviation, kt_vec3 foot, uint32_t triangle) {
    const kt_nominal *nominal = deviation->nominal;
    const kt_face *face = &nominal->faces[nominal->labels[triangle]];
    if (face->sag < 0 || !nominal->closed) {
        return;
    }
    // Within its radius, a curved surface has no second sheet that the face might lack.
    const bool round = face->surface.kind != KT_SURFACE_PLANE;
    const double bend = face->surface.kind == KT_SURFACE_CONE || face->surface.kind == KT_SURFACE_TORUS
                            ? kt_length(kt_reject(kt_sub(foot, face->surface.point), face->surface.axis))
                            : INFINITY;
    const double reach =
        fmin(CLEARING * deviation->cloud->spacing, round ? fmin(bend, face->surface.radius) : INFINITY);
    const double clearance =
        kt_bvh_clearance(&nominal->bvh, foot, reach, nominal->labels, nominal->labels[triangle]);
    *ball = (clearing){foot, clearance - nominal->greatest_sag, triangle, triangle};
}

static void measure_point(kt_deviation *deviation, uint32_t p, clearing *ball, double reach) {
    const kt_nominal *nominal = deviation->nominal;
    const kt_cloud *cloud = deviation->cloud;
    const kt_vec3 place = kt_deviation_place(deviation, p);
    kt_probe probe;
    bool clear = probe_in(&probe, ball, deviation, place);
    if (!clear) {
        probe = kt_nominal_probe(nominal, place, INFINITY, ball->hint);
        ball->hint = probe.triangle;
    }
    const kt_facing_point facing = {place, kt_transform_direction(&deviation->transform, cloud->normals[p])};
    const bool crossed = cloud->oriented && kt_probe_other_side(&probe, nominal, facing, reach);
    clear = clear && !crossed;
    const kt_vec3 foot = kt_add_scaled(place, probe.normal, -probe.distance);
    const bool convex = !clear && near_edge(&nominal->convex_edges, foot, deviation->edge_band);
    const bool concave = !clear && near_edge(&nominal->concave_edges, foot, deviation->edge_band);
    if (!clear && !convex && !concave && fabs(probe.distance) < cloud->spacing &&
        kt_distance(foot, ball->centre) > 2 * cloud->spacing) {
        clear_round(ball, deviation, foot, probe.triangle);
    }
    const bool agrees = kt_cloud_agrees(cloud, facing.normal, probe.normal);
    kt_point_deviation own = {.distance = probe.distance,
                              .face = nominal->labels[probe.triangle],
                              .on_face = agrees && fabs(probe.distance) < reach,
                              .near_edge = convex || concave,
                              .crossed = crossed};
    const kt_limits limits = deviation->limits[own.face];
    if (cloud->oriented && !agrees && !own.near_edge && is_within(limits, own.distance)) {
        own.distance = kt_distance_along_wall(nominal, &probe, facing, reach);
    }
    if (!is_within(limits, own.distance)) {
        // Rounding takes from an outer edge and adds to an inner one. A burr does the opposite, and so
        // does a scan that is sharper than the master part's.
        const bool rounded = nominal->scan_spacing > 0     ? own.near_edge
                             : own.distance < limits.lower ? convex
                                                           : concave;
        own.state = rounded ? KT_POINT_ROUNDED_EDGE : KT_POINT_OUT;
    }
    deviation->points[p] = own;
    deviation->feet[p] = foot;
    deviation->normals[p] = probe.normal;
}

// From each point's difference to its neighbours, which leaves out the part's own errors.
static double estimate_noise(const kt_deviation *deviation) {
    const kt_cloud *cloud = deviation->cloud;
    const kt_point_set trials = kt_sampled(cloud, cloud->sparse ? 0 : NOISE_TRIALS);
    double differences[NOISE_TRIALS];
    size_t count = 0;
    for (uint32_t i = 0; i < trials.count; i++) {
        const uint32_t p = trials.numbers[i];
        const kt_neighbours near =
            kt_point_index_near(&cloud->index, cloud->points[p], NOISE_NEIGHBOURS, INFINITY);
        double sum = 0;
        for (uint32_t k = 0; k < near.count; k++) {
            sum += deviation->points[p].distance - deviation->points[near.numbers[k]].distance;
        }
        if (deviation->points[p].on_face) {
            differences[count++] = sum / sqrt(near.count * (near.count - 1.0));
        }
    }
    return kt_robust_deviation(differences, count);
}

// A scanner rounds every edge alike. One edge that is cut far deeper than the others was made so.
static void limit_rounding(kt_deviation *deviation) {
    const kt_point_set trials = kt_sampled(deviation->cloud, UINT32_MAX);
    double depths[NOISE_TRIALS];
    size_t count = 0;
    for (uint32_t i = 0; i < trials.count && count < NOISE_TRIALS; i++) {
        const kt_point_deviation *point = &deviation->points[trials.numbers[i]];
        if (point->near_edge && fabs(point->distance) <= deviation->edge_band) {
            depths[count++] = fabs(point->distance);
        }
    }
    const double usual = count ? kt_quantile(depths, count, USUAL_ROUNDING) : 0;
    deviation->edge_depth =
        fmax(deviation->edge_band / 4, fmin(deviation->edge_band / 2, DEEPEST_ROUNDING * usual));
    for (uint32_t p = 0; p < deviation->cloud->count; p++) {
        kt_point_deviation *point = &deviation->points[p];
        if (point->state == KT_POINT_ROUNDED_EDGE && fabs(point->distance) > deviation->edge_depth) {
            point->state = KT_POINT_OUT;
        }
    }
}

bool kt_deviation_measure(kt_deviation *deviation, const kt_pairing *pairing, const kt_transform *transform,
                          const kt_limits *limits, double edge_band, kt_error *error) {
    const uint32_t count = pairing->cloud->count;
    *deviation = (kt_deviation){pairing->nominal, pairing->cloud, limits, *transform, .edge_band = edge_band};
    deviation->points = KT_TAKE(&deviation->arena, kt_point_deviation, count);
    deviation->feet = KT_TAKE(&deviation->arena, kt_vec3, count);
    deviation->normals = KT_TAKE(&deviation->arena, kt_vec3, count);
    bool *on_face = KT_TAKE(&deviation->arena, bool, count);
    if (deviation->arena.failed) {
        return KT_FAIL_MEMORY(error);
    }
    const double reach = fmax(FACE_REACH * pairing->tolerance, FACE_REACH_SHARE * pairing->nominal->size);
#pragma omp parallel for schedule(dynamic)
    for (uint32_t first = 0; first < count; first += RUN) {
        clearing ball = {.hint = KT_NONE};
        for (uint32_t p = first; p < count && p < first + RUN; p++) {
            measure_point(deviation, p, &ball, reach);
            on_face[p] = deviation->points[p].on_face;
        }
    }
    limit_rounding(deviation);
    deviation->noise = estimate_noise(deviation);
    return kt_point_index_build(&deviation->seen, deviation->feet, on_face, count, error);
}

void kt_deviation_free(kt_deviation *deviation) {
    kt_point_index_free(&deviation->seen);
    kt_arena_free(&deviation->arena);
    *deviation = (kt_deviation){0};
}

double kt_deviation_at(const kt_deviation *deviation, kt_vec3 place, kt_vec3 normal, double leeway) {
    const kt_neighbours near =
        kt_point_index_near(&deviation->seen, place, WITNESSES, SIGHT * deviation->cloud->spacing + leeway);
    double sum = 0;
    int count = 0;
    for (uint32_t k = 0; k < near.count; k++) {
        const kt_point_deviation *witness = &deviation->points[near.numbers[k]];
        if (kt_point_counts(witness) && kt_dot(deviation->normals[near.numbers[k]], normal) > SAME_SIDE) {
            sum += witness->distance;
            count++;
        }
    }
    return count ? sum / count : NAN;
}

double kt_deviation_coverage(double *shares, const kt_deviation *deviation) {
    const kt_nominal *nominal = deviation->nominal;
#pragma omp parallel for schedule(dynamic)
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        const kt_face *face = &nominal->faces[f];
        double seen = 0;
        for (uint32_t i = 0; i < face->sample_count; i++) {
            const kt_nominal_sample *sample = &nominal->samples.items[face->first_sample + i];
            seen += !isnan(kt_deviation_at(deviation, sample->point, sample->normal, 0));
        }
        shares[f] = face->sample_count ? seen / face->sample_count : 0;
    }
    double area = 0;
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        area += shares[f] * nominal->faces[f].area;
    }
    return fmin(1, area / nominal->measures.area);
}

kt_deviation_statistics kt_deviation_summarise(const kt_deviation *deviation, kt_limits general) {
    const double width = general.upper - general.lower;
    kt_deviation_statistics all = {.histogram_range = {general.lower - width / 2, general.upper + width / 2}};
    double count = 0;
    for (uint32_t p = 0; p < deviation->cloud->count; p++) {
        const kt_point_deviation *point = &deviation->points[p];
        all.state_counts[point->state]++;
        if (kt_point_counts(point)) {
            const double bin =
                (point->distance - all.histogram_range.lower) / (2 * width) * KT_HISTOGRAM_BINS;
            all.histogram[bin < 0 ? 0 : bin >= KT_HISTOGRAM_BINS ? KT_HISTOGRAM_BINS - 1 : (int)bin]++;
            all.least = count == 0 || point->distance < all.least ? point->distance : all.least;
            all.greatest = count == 0 || point->distance > all.greatest ? point->distance : all.greatest;
            all.mean += point->distance;
            all.rms += point->distance * point->distance;
            count++;
        }
    }
    if (count > 0) {
        all.mean /= count;
        all.deviation = sqrt(fmax(0, all.rms / count - all.mean * all.mean));
        all.rms = sqrt(all.rms / count);
    }
    return all;
}
