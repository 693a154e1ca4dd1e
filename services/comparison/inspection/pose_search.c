// Two points with their normals have a distance and three angles that no motion changes. A pair from the
// scan and a like pair from the nominal give a pose (Drost, Ulrich, Navab and Ilic, "Model globally, match
// locally", 2010). Nothing depends on the whole scan, so it may be partial or hold other things. Poses are
// judged and improved against a coarse grid of the nominal's tangent planes.
#include "services/comparison/inspection/pose_search.h"

enum {
    ANCHORS = 800, // points of the nominal, of which every pair is filed
    DISTANCE_BINS = 24,
    COSINE_BINS = 11,
    KEYS = DISTANCE_BINS * COSINE_BINS * COSINE_BINS * COSINE_BINS,
    GRID_CELLS = 50000,
    SCAN_PAIRS = 400,
    MOST_MATCHES = 200, // tried for one pair of the scan
    MOST_DRAWS = 50,
    GLANCE_POINTS = 40,
    SETTLING_POINTS = 150,
    SETTLING_STEPS = 14,
    JUDGING_POINTS = 600
};

// Of the nominal's size: how far off a pose from one pair may be.
static const double PAIR_ERROR = 0.06;
// A pose with this much more of the scan missing than the best has is not worth refining.
static const double HOPELESS = 0.12;
// A cell's plane is not quite the surface's, which would push a pose along a symmetry. This much of one
// point's weight holds each freedom.
static const double STIFFNESS = 0.2;
static const double NARROWING = 0.8;
// A pair fixes a frame if it is this share of the scan's radius long, and its line is at less than this
// cosine to its first normal.
static const double LONG_PAIR = 0.8;
static const double STEEP_PAIR = 0.8;

typedef struct {
    kt_vec3 point, normal;
} oriented;

typedef struct {
    kt_vec3 normal;
    double offset;
} tangent_plane;

typedef struct {
    const kt_nominal *nominal;
    const kt_cloud *cloud;
    oriented anchors[ANCHORS];
    uint32_t *ends, *pairs; // the pairs of anchors, by key
    tangent_plane *cells;
    kt_vec3 low;
    double cell_size;
    int counts[3];
} finder;

static uint32_t cosine_bin(kt_vec3 a, kt_vec3 b) {
    return (uint32_t)((kt_dot(a, b) + 1) * (COSINE_BINS - 1) / 2 + 0.5);
}

static uint32_t key_of(const finder *f, oriented a, oriented b) {
    const double length = kt_distance(a.point, b.point);
    const kt_vec3 line = kt_scale(kt_sub(b.point, a.point), length > 0 ? 1 / length : 0);
    const double bin = length / f->nominal->size * DISTANCE_BINS;
    const uint32_t key = bin < DISTANCE_BINS ? (uint32_t)bin : DISTANCE_BINS - 1;
    return ((key * COSINE_BINS + cosine_bin(a.normal, line)) * COSINE_BINS + cosine_bin(b.normal, line)) *
               COSINE_BINS +
           cosine_bin(a.normal, b.normal);
}

static void file_pairs(finder *f, uint32_t *keys) {
    for (size_t i = 0; i < ANCHORS; i++) {
        const kt_nominal_sample *sample =
            &f->nominal->samples.items[(2 * i + 1) * f->nominal->samples.count / 2 / ANCHORS];
        f->anchors[i] = (oriented){sample->point, sample->normal};
    }
#pragma omp parallel for schedule(static)
    for (uint32_t pair = 0; pair < ANCHORS * ANCHORS; pair++) {
        keys[pair] = key_of(f, f->anchors[pair / ANCHORS], f->anchors[pair % ANCHORS]);
    }
    for (uint32_t pair = 0; pair < ANCHORS * ANCHORS; pair++) {
        f->ends[keys[pair] + 1]++;
    }
    for (uint32_t key = 0; key < KEYS; key++) {
        f->ends[key + 1] += f->ends[key];
    }
    for (uint32_t pair = 0; pair < ANCHORS * ANCHORS; pair++) {
        f->pairs[f->ends[keys[pair]]++] = pair;
    }
}

static size_t plan_grid(finder *f) {
    const kt_box box = f->nominal->measures.bounds;
    const double margin = PAIR_ERROR * f->nominal->size / 2;
    const kt_vec3 size = kt_add_scaled(kt_sub(box.high, box.low), (kt_vec3){2, 2, 2}, margin);
    f->low = kt_add_scaled(box.low, (kt_vec3){-1, -1, -1}, margin);
    f->cell_size = cbrt(size.x * size.y * size.z / GRID_CELLS);
    f->counts[0] = (int)ceil(size.x / f->cell_size);
    f->counts[1] = (int)ceil(size.y / f->cell_size);
    f->counts[2] = (int)ceil(size.z / f->cell_size);
    return (size_t)f->counts[0] * (size_t)f->counts[1] * (size_t)f->counts[2];
}

static void fill_grid(finder *f) {
#pragma omp parallel for schedule(dynamic)
    for (int z = 0; z < f->counts[2]; z++) {
        kt_probe probe = {.triangle = KT_NONE};
        for (int y = 0; y < f->counts[1]; y++) {
            for (int x = 0; x < f->counts[0]; x++) {
                const kt_vec3 centre =
                    kt_add_scaled(f->low, (kt_vec3){x + 0.5, y + 0.5, z + 0.5}, f->cell_size);
                probe = kt_nominal_probe(f->nominal, centre, INFINITY, probe.triangle);
                f->cells[(z * f->counts[1] + y) * f->counts[0] + x] =
                    (tangent_plane){probe.normal, probe.distance - kt_dot(probe.normal, centre)};
            }
        }
    }
}

static int cell_along(double cells, int count) {
    return cells <= 0 ? 0 : cells >= count ? count - 1 : (int)cells;
}

typedef struct {
    kt_vec3 point, normal;
    double distance;
    bool agrees;
} glimpse;

static inline glimpse look_up(const finder *f, const kt_transform *transform, uint32_t number) {
    const kt_vec3 point = kt_transform_point(transform, f->cloud->points[number]);
    const kt_vec3 at = kt_scale(kt_sub(point, f->low), 1 / f->cell_size);
    const tangent_plane *plane =
        &f->cells[(cell_along(at.z, f->counts[2]) * f->counts[1] + cell_along(at.y, f->counts[1])) *
                      f->counts[0] +
                  cell_along(at.x, f->counts[0])];
    return (glimpse){point, plane->normal, kt_dot(plane->normal, point) + plane->offset,
                     kt_cloud_agrees(f->cloud, kt_transform_direction(transform, f->cloud->normals[number]),
                                     plane->normal)};
}

// Gives up once it is above `bar`. A wrong normal is only half a miss, as a cell holds one side of a sheet.
static double rough_cost(const finder *f, const kt_transform *transform, uint32_t count, double miss,
                         double bar) {
    const kt_point_set points = kt_sampled(f->cloud, count);
    double sum = 0;
    for (uint32_t i = 0; i < points.count && sum <= bar * points.count; i++) {
        const glimpse seen = look_up(f, transform, points.numbers[i]);
        const double cost = fabs(seen.distance) / miss + (seen.agrees ? 0 : 0.5);
        sum += cost < 1 ? cost : 1;
    }
    return sum / points.count;
}

static kt_pose settled(const finder *f, kt_transform transform) {
    const kt_point_set points = kt_sampled(f->cloud, SETTLING_POINTS);
    double scale = PAIR_ERROR * f->nominal->size;
    for (int step = 0; step < SETTLING_STEPS; step++) {
        kt_least_squares problem;
        kt_least_squares_reset(&problem, KT_FREEDOMS);
        for (uint32_t i = 0; i < points.count; i++) {
            const glimpse seen = look_up(f, &transform, points.numbers[i]);
            const double fading = 1 / (1 + seen.distance * seen.distance / (scale * scale));
            if (seen.agrees) {
                kt_motion_add(&problem, f->nominal, seen.point, seen.normal, seen.distance, fading * fading);
            }
        }
        for (int i = 0; i < KT_FREEDOMS; i++) {
            problem.matrix[i][i] += STIFFNESS;
        }
        kt_motion_solve(&transform, &problem, f->nominal);
        scale = fmax(NARROWING * scale, f->cell_size / 2);
    }
    return (kt_pose){transform, rough_cost(f, &transform, JUDGING_POINTS, f->cell_size / 2, 1)};
}

// From space to a frame that the pair fixes.
static kt_transform frame_of(oriented a, oriented b) {
    const kt_vec3 x = kt_unit(kt_sub(b.point, a.point));
    const kt_vec3 across = kt_reject(a.normal, x);
    const kt_vec3 y = kt_length(across) > 1e-6 ? kt_unit(across) : kt_perpendicular(x);
    kt_transform frame = {.rows = {x, y, kt_cross(x, y)}};
    frame.shift = kt_transform_direction(&frame, kt_scale(kt_add(a.point, b.point), -0.5));
    return frame;
}

static oriented draw(const kt_cloud *cloud, kt_random *random) {
    const uint32_t number = cloud->sample[kt_random_below(random, cloud->sample_count)];
    const double side = cloud->oriented || kt_random_below(random, 2) ? 1 : -1;
    return (oriented){cloud->points[number], kt_scale(cloud->normals[number], side)};
}

// Of a few long pairs, takes the one with the fewest matches, which says the most.
static kt_pose from_a_pair(const finder *f, uint64_t seed) {
    kt_random random = {kt_scramble(seed)};
    kt_transform from = kt_transform_identity();
    uint32_t first = 0;
    uint32_t count = 0;
    for (uint64_t i = 0, usable = 0; i < MOST_DRAWS && usable < 1 + seed % 4; i++) {
        const oriented a = draw(f->cloud, &random);
        const oriented b = draw(f->cloud, &random);
        const kt_vec3 line = kt_sub(b.point, a.point);
        const uint32_t key = key_of(f, a, b);
        const uint32_t start = key ? f->ends[key - 1] : 0;
        if (kt_length(line) > LONG_PAIR * f->cloud->radius &&
            fabs(kt_dot(kt_unit(line), a.normal)) < STEEP_PAIR && f->ends[key] > start &&
            (usable++ == 0 || f->ends[key] - start < count)) {
            from = frame_of(a, b);
            first = start;
            count = f->ends[key] - start;
        }
    }
    kt_pose best = {kt_transform_identity(), INFINITY};
    for (uint32_t i = 0; i < count && i < MOST_MATCHES; i++) {
        const uint32_t pair = f->pairs[first + (count <= MOST_MATCHES ? i : kt_random_below(&random, count))];
        if (pair / ANCHORS != pair % ANCHORS) {
            const kt_transform to = frame_of(f->anchors[pair / ANCHORS], f->anchors[pair % ANCHORS]);
            const kt_transform back = kt_transform_inverse(&to);
            kt_pose pose = {kt_transform_then(&from, &back), 0};
            pose.cost =
                rough_cost(f, &pose.transform, GLANCE_POINTS, PAIR_ERROR * f->nominal->size, best.cost);
            best = pose.cost < best.cost ? pose : best;
        }
    }
    return settled(f, best.transform);
}

static void keep_distinct(kt_rough_poses *kept, const finder *f, kt_pose *poses) {
    kt_poses_sort(poses, SCAN_PAIRS);
    *kept = (kt_rough_poses){.slack = f->cell_size};
    for (uint32_t i = 0;
         i < SCAN_PAIRS && kept->count < KT_MOST_ROUGH_POSES && poses[i].cost < poses[0].cost + HOPELESS;
         i++) {
        bool distinct = true;
        for (uint32_t k = 0; k < kept->count; k++) {
            distinct &=
                kt_pose_difference(f->cloud, &poses[i].transform, &kept->items[k].transform) > f->cell_size;
        }
        if (distinct) {
            kept->items[kept->count++] = poses[i];
        }
    }
}

bool kt_pose_search(kt_rough_poses *poses, const kt_pairing *pairing) {
    finder f = {.nominal = pairing->nominal, .cloud = pairing->cloud};
    kt_arena arena = {0};
    uint32_t *keys = KT_TAKE(&arena, uint32_t, ANCHORS * ANCHORS);
    kt_pose *found = KT_TAKE(&arena, kt_pose, SCAN_PAIRS);
    f.pairs = KT_TAKE(&arena, uint32_t, ANCHORS * ANCHORS);
    f.ends = KT_TAKE(&arena, uint32_t, KEYS + 1);
    f.cells = KT_TAKE(&arena, tangent_plane, plan_grid(&f));
    const bool ready = !arena.failed;
    if (ready) {
        file_pairs(&f, keys);
        fill_grid(&f);
#pragma omp parallel for schedule(dynamic, 8)
        for (uint32_t i = 0; i < SCAN_PAIRS; i++) {
            found[i] = from_a_pair(&f, i);
        }
        keep_distinct(poses, &f, found);
    }
    kt_arena_free(&arena);
    return ready;
}
