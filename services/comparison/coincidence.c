// The features' frames are tried as they are and after a fit, and then every frame that lays two outlying
// vertices of A on two of B, which finds a copy however it was divided.
#include "services/comparison/coincidence.h"

#include "common/geometry/measures.h"

#define NEAR 5e-3        // of the part's size: a frame that is off by less is worth fitting
#define LIKE_NORMALS 0.8 // the cosine within which two triangles may be of one face
#define FIT_DAMPING 1e-6
#define SETTLED 0.05 // of the tolerance: a step of the fit that is the last

enum {
    MOST_WITNESSES = 16,
    GLANCE_STRIDE = 37,
    MOST_FITS = 8,
    FIT_SAMPLES = 400,
    FIT_STEPS = 12,
    MOST_ANCHORS = 1000, // vertices of B that could be A's farthest
    MOST_VERTEX_FRAMES = 5000
};

typedef struct {
    int side;
    uint32_t sample;
} witness;

typedef struct {
    const kt_sampled_skin *skins;
    double size;
    kt_tolerances tolerances;
    // The samples that refuted earlier frames. On a nearly symmetric part they refute most others at once.
    witness witnesses[MOST_WITNESSES];
    int witness_count;
    double greatest_gap;
} search;

static kt_gap gap_of(const search *self, const kt_transform to_other[2], witness at, uint32_t hint) {
    const kt_sampled_skin *from = &self->skins[at.side];
    return kt_gap_at(from, at.sample,
                     kt_transform_point(&to_other[at.side], kt_sample_point(from, at.sample)),
                     &self->skins[1 - at.side], hint);
}

static bool samples_within(search *self, const kt_transform to_other[2], double limit, uint32_t stride) {
    for (int side = 0; side < 2; side++) {
        kt_gap gap = {.hit.triangle = KT_NONE};
        for (witness at = {side, 0}; at.sample < self->skins[side].sample_count; at.sample += stride) {
            gap = gap_of(self, to_other, at, gap.hit.triangle);
            if (gap.excess > limit) {
                self->witnesses[self->witness_count++ % MOST_WITNESSES] = at;
                return false;
            }
            self->greatest_gap = fmax(self->greatest_gap, gap.hit.distance);
        }
    }
    return true;
}

static bool seems_within(search *self, const kt_transform *b_to_a, double limit) {
    const kt_transform to_other[] = {kt_transform_inverse(b_to_a), *b_to_a};
    for (int i = 0; i < self->witness_count && i < MOST_WITNESSES; i++) {
        if (gap_of(self, to_other, self->witnesses[i], KT_NONE).excess > limit) {
            return false;
        }
    }
    return samples_within(self, to_other, limit, GLANCE_STRIDE);
}

static bool lies_within(search *self, const kt_transform *b_to_a, double limit) {
    const kt_transform to_other[] = {kt_transform_inverse(b_to_a), *b_to_a};
    self->greatest_gap = 0;
    return seems_within(self, b_to_a, limit) && samples_within(self, to_other, limit, 1);
}

// Half by area, for the large faces, and half by number, for the small curved ones.
static void choose_triangles(uint32_t triangles[FIT_SAMPLES], const kt_mesh *mesh, double area) {
    double covered = 0;
    for (uint32_t i = 0, next = 0; i < FIT_SAMPLES; i += 2) {
        while (next < mesh->triangle_count && covered <= area * i / FIT_SAMPLES) {
            covered += kt_triangle_area(mesh, next++);
        }
        triangles[i] = next > 0 ? next - 1 : 0;
        triangles[i + 1] = (uint32_t)((uint64_t)mesh->triangle_count * i / FIT_SAMPLES);
    }
}

// Point to plane, reweighted so that planar faces count for more than facets, and outliers for little.
static kt_transform fitted(const search *self, kt_transform b_to_a) {
    const kt_sampled_skin *a = &self->skins[0];
    const kt_sampled_skin *b = &self->skins[1];
    const kt_measures measures = kt_mesh_measure(&b->skin->mesh);
    uint32_t triangles[FIT_SAMPLES];
    choose_triangles(triangles, &b->skin->mesh, measures.area);
    double moved = INFINITY;
    for (int step = 0; step < FIT_STEPS && moved > SETTLED * self->tolerances.identical; step++) {
        const kt_vec3 centre = kt_transform_point(&b_to_a, measures.centroid);
        kt_least_squares problem;
        kt_least_squares_reset(&problem, 6);
        for (int i = 0; i < FIT_SAMPLES; i++) {
            const uint32_t sample = b->skin->mesh.vertex_count + triangles[i];
            const kt_vec3 point = kt_transform_point(&b_to_a, kt_sample_point(b, sample));
            const kt_gap gap = kt_gap_at(b, sample, point, a, KT_NONE);
            const kt_vec3 normal = kt_unit(kt_triangle_cross(&a->skin->mesh, gap.hit.triangle));
            const kt_vec3 own = kt_unit(kt_triangle_cross(&b->skin->mesh, triangles[i]));
            if (kt_dot(normal, kt_transform_direction(&b_to_a, own)) > LIKE_NORMALS) {
                const double weight =
                    1 / hypot(self->tolerances.identical + gap.hit.distance - gap.excess, gap.hit.distance);
                const kt_vec3 push = kt_scale(normal, weight);
                const kt_vec3 turn = kt_scale(kt_cross(kt_sub(point, centre), push), 1 / self->size);
                kt_least_squares_add(&problem, (double[]){push.x, push.y, push.z, turn.x, turn.y, turn.z},
                                     kt_dot(kt_sub(gap.hit.point, point), push));
            }
        }
        double motion[6];
        kt_least_squares_solve(&problem, FIT_DAMPING, motion);
        const kt_vec3 shift = {motion[0], motion[1], motion[2]};
        const kt_vec3 turn = {motion[3], motion[4], motion[5]};
        kt_transform move = kt_rotation(centre, kt_scale(turn, 1 / self->size));
        move.shift = kt_add(move.shift, shift);
        moved = kt_length(shift) + kt_length(turn);
        b_to_a = kt_transform_then(&b_to_a, &move);
    }
    return b_to_a;
}

// The longest offset of a vertex from `centre`, not counting its part along `axis`, which is unit or zero.
static kt_vec3 farthest_spoke(const kt_mesh *mesh, kt_vec3 centre, kt_vec3 axis) {
    kt_vec3 farthest = {0, 0, 0};
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const kt_vec3 spoke = kt_sub(mesh->vertices[i], centre);
        farthest =
            kt_length(kt_reject(spoke, axis)) > kt_length(kt_reject(farthest, axis)) ? spoke : farthest;
    }
    return farthest;
}

static bool find_by_vertices(kt_transform *b_to_a, search *self) {
    const kt_mesh *a = &self->skins[0].skin->mesh;
    const kt_mesh *b = &self->skins[1].skin->mesh;
    const kt_vec3 centres[] = {kt_mesh_measure(a).centroid, kt_mesh_measure(b).centroid};
    const kt_vec3 first = farthest_spoke(a, centres[0], (kt_vec3){0, 0, 0});
    const kt_vec3 second = farthest_spoke(a, centres[0], kt_unit(first));
    const kt_vec3 across = kt_reject(second, kt_unit(first));
    const double slack = self->tolerances.identical;
    for (uint32_t i = 0, anchors = 0, tried = 0; i < b->vertex_count && anchors < MOST_ANCHORS; i++) {
        const kt_vec3 anchor = kt_sub(b->vertices[i], centres[1]);
        const bool alike = fabs(kt_length(anchor) - kt_length(first)) <= slack;
        anchors += alike;
        for (uint32_t k = 0; alike && k < b->vertex_count && tried < MOST_VERTEX_FRAMES; k++) {
            const kt_vec3 spoke = kt_sub(b->vertices[k], centres[1]);
            if (fabs(kt_length(spoke) - kt_length(second)) <= slack &&
                fabs(kt_distance(spoke, anchor) - kt_distance(second, first)) <= slack &&
                kt_rotation_between(b_to_a, anchor, kt_reject(spoke, kt_unit(anchor)), first, across)) {
                tried++;
                b_to_a->shift = kt_sub(centres[0], kt_transform_direction(b_to_a, centres[1]));
                if (lies_within(self, b_to_a, slack)) {
                    return true;
                }
            }
        }
    }
    return false;
}

kt_coincidence kt_find_coincidence(const kt_sampled_skin skins[2], const kt_frames *frames, double size,
                                   kt_tolerances tolerances) {
    search self = {.skins = skins, .size = size, .tolerances = tolerances};
    kt_coincidence nearest = {.b_to_a = frames->items[0]};
    bool within_tolerance = false;
    for (int i = 0, fits = 0; i < frames->count; i++) {
        kt_transform b_to_a = frames->items[i];
        if (lies_within(&self, &b_to_a, tolerances.identical)) {
            return (kt_coincidence){b_to_a, true, self.greatest_gap};
        }
        if (fits == MOST_FITS || !seems_within(&self, &b_to_a, fmax(NEAR * size, 2 * tolerances.same))) {
            continue;
        }
        fits++;
        b_to_a = fitted(&self, b_to_a);
        if (lies_within(&self, &b_to_a, tolerances.identical)) {
            return (kt_coincidence){b_to_a, true, self.greatest_gap};
        }
        if (!within_tolerance && lies_within(&self, &b_to_a, tolerances.same)) {
            within_tolerance = true;
            nearest.b_to_a = b_to_a;
        }
    }
    kt_transform b_to_a;
    return find_by_vertices(&b_to_a, &self) ? (kt_coincidence){b_to_a, true, self.greatest_gap} : nearest;
}
