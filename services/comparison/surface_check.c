#include "services/comparison/surface_check.h"

// A feature's hull leaves out the bulge of the face that it was cut from. This share of its width covers
// that.
#define BULGE 0.25
// Sags are estimates, so a gap overrules the hulls only when it is this many times what they allow.
#define DOUBT 2.0

// The box of a changed, lone or ignored feature, in its own part's coordinates.
typedef struct {
    int side;
    kt_vec3 centre, axes[3];
    double lows[3], highs[3];
} zone;

typedef struct {
    float distance, excess;
} sample_gap;

typedef struct {
    kt_comparison *comparison;
    const kt_features *const *parts;
    const kt_sampled_skin *skins;
    kt_transform to_other[2];
    sample_gap *gaps[2];
    kt_feature_pair **pair_of[2]; // per feature, or NULL
    zone *zones;
    size_t zone_count;
    kt_error *error;
} survey;

void kt_pair_make_same(kt_feature_pair *pair) {
    pair->same = pair->same_shape = pair->same_place = pair->same_direction = true;
}

static bool is_beyond_doubt(const survey *self, sample_gap gap) {
    return gap.distance > self->comparison->tolerance + DOUBT * (gap.distance - gap.excess);
}

static void measure_gaps(const survey *self, int side) {
    const kt_sampled_skin *from = &self->skins[side];
    kt_gap gap = {.hit.triangle = KT_NONE};
    for (uint32_t sample = 0; sample < from->sample_count; sample++) {
        gap =
            kt_gap_at(from, sample, kt_transform_point(&self->to_other[side], kt_sample_point(from, sample)),
                      &self->skins[1 - side], gap.hit.triangle);
        self->gaps[side][sample] = (sample_gap){(float)gap.hit.distance, (float)gap.excess};
        self->comparison->greatest_gap = fmax(self->comparison->greatest_gap, gap.hit.distance);
        if (!is_beyond_doubt(self, self->gaps[side][sample])) {
            self->comparison->facet_gap = fmax(self->comparison->facet_gap, gap.hit.distance);
        }
    }
}

// A triangle has four: its corners and its centre.
static uint32_t sample_of(const kt_mesh *mesh, uint32_t triangle, int k) {
    return k < 3 ? mesh->triangles[triangle].corners[k] : mesh->vertex_count + triangle;
}

static kt_feature_pair *pair_at(const survey *self, int side, uint32_t triangle) {
    const uint32_t label = self->parts[side]->skin.labels[triangle];
    return label == KT_NONE ? NULL : self->pair_of[side][label];
}

// `excesses` is room for one number a pair.
static void acquit_unchanged(const survey *self, double *excesses, double identical) {
    kt_feature_pair *pairs = self->comparison->pairs.items;
    for (size_t i = 0; i < self->comparison->pairs.count; i++) {
        excesses[i] = NAN; // a feature without faces of its own has nothing to show
    }
    for (int side = 0; side < 2; side++) {
        const kt_mesh *mesh = &self->parts[side]->skin.mesh;
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const kt_feature_pair *pair = pair_at(self, side, t);
            for (int k = 0; pair && k < 4; k++) {
                excesses[pair - pairs] =
                    fmax(excesses[pair - pairs], self->gaps[side][sample_of(mesh, t, k)].excess);
            }
        }
    }
    for (size_t i = 0; i < self->comparison->pairs.count; i++) {
        if (excesses[i] <= identical) {
            kt_pair_make_same(&pairs[i]);
        }
    }
}

static bool add_zone(survey *self, int side, uint32_t number) {
    const kt_feature *feature = &self->parts[side]->list.items[number];
    kt_body body;
    if (!kt_body_of_feature(&body, feature, self->error)) {
        return false;
    }
    free(body.faces);
    const double margin = BULGE * body.extents[1] + self->comparison->tolerance;
    zone *room = &self->zones[self->zone_count++];
    *room = (zone){.side = side, .centre = feature->centroid};
    for (int k = 0; k < 3; k++) {
        room->axes[k] = body.axes[k];
        room->highs[k] = kt_support(&feature->body, room->centre, body.axes[k]) + margin;
        room->lows[k] = -kt_support(&feature->body, room->centre, kt_scale(body.axes[k], -1)) - margin;
    }
    return true;
}

// A base is cut into but cuts nothing, so its changes explain no other feature's.
static bool list_zones(survey *self) {
    bool done = true;
    for (int side = 0; side < 2; side++) {
        for (uint32_t i = 1; done && i < self->parts[side]->list.count; i++) {
            const kt_feature_pair *pair = self->pair_of[side][i];
            done = (pair && pair->same) || add_zone(self, side, i);
        }
    }
    return done;
}

static bool is_explained(const survey *self, int side, kt_vec3 point) {
    const kt_vec3 in_other = kt_transform_point(&self->to_other[side], point);
    bool inside = false;
    for (const zone *room = self->zones; !inside && room < self->zones + self->zone_count; room++) {
        const kt_vec3 offset = kt_sub(room->side == side ? point : in_other, room->centre);
        inside = true;
        for (int k = 0; inside && k < 3; k++) {
            const double along = kt_dot(offset, room->axes[k]);
            inside = along >= room->lows[k] && along <= room->highs[k];
        }
    }
    return inside;
}

static void note_unexplained(const survey *self, int side) {
    const kt_mesh *mesh = &self->parts[side]->skin.mesh;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        kt_feature_pair *pair = pair_at(self, side, t);
        for (int k = 0; pair && pair->same && k < 4; k++) {
            const sample_gap gap = self->gaps[side][sample_of(mesh, t, k)];
            if (!is_beyond_doubt(self, gap) || gap.distance <= pair->surface_gap) {
                continue;
            }
            const kt_vec3 point = kt_sample_point(&self->skins[side], sample_of(mesh, t, k));
            if (!is_explained(self, side, point)) {
                pair->surface_gap = gap.distance;
                pair->surface_gap_at = side ? kt_transform_point(&self->to_other[1], point) : point;
            }
        }
    }
}

// A change shows on the faces around it too, so it is laid to the smallest feature that shows it. NULL once
// all is explained.
static kt_feature_pair *next_changed(const survey *self) {
    note_unexplained(self, 0);
    note_unexplained(self, 1);
    const kt_feature *features = self->parts[0]->list.items;
    kt_feature_pair *pairs = self->comparison->pairs.items;
    kt_feature_pair *smallest = NULL;
    for (size_t i = 0; i < self->comparison->pairs.count; i++) {
        if (pairs[i].same && pairs[i].surface_gap > 0 &&
            (!smallest || features[pairs[i].a].volume < features[smallest->a].volume)) {
            smallest = &pairs[i];
        }
    }
    for (size_t i = 0; i < self->comparison->pairs.count; i++) {
        if (pairs[i].same && &pairs[i] != smallest) {
            pairs[i].surface_gap = 0;
            pairs[i].surface_gap_at = (kt_vec3){0, 0, 0};
        }
    }
    return smallest;
}

bool kt_check_surfaces(kt_comparison *comparison, const kt_features *const parts[2],
                       const kt_sampled_skin skins[2], kt_tolerances tolerances, kt_error *error) {
    kt_arena arena = {0};
    survey self = {.comparison = comparison,
                   .parts = parts,
                   .skins = skins,
                   .to_other = {kt_transform_inverse(&comparison->b_to_a), comparison->b_to_a},
                   .zones = KT_TAKE(&arena, zone, parts[0]->list.count + parts[1]->list.count),
                   .error = error};
    double *excesses = KT_TAKE(&arena, double, comparison->pairs.count);
    for (int side = 0; side < 2; side++) {
        self.gaps[side] = KT_TAKE(&arena, sample_gap, skins[side].sample_count);
        self.pair_of[side] = KT_TAKE(&arena, kt_feature_pair *, parts[side]->list.count);
    }
    bool done = !arena.failed || KT_FAIL_MEMORY(error);
    if (done) {
        kt_feature_pair *pairs = comparison->pairs.items;
        for (size_t i = 0; i < comparison->pairs.count; i++) {
            self.pair_of[0][pairs[i].a] = self.pair_of[1][pairs[i].b] = &pairs[i];
        }
        measure_gaps(&self, 0);
        measure_gaps(&self, 1);
        acquit_unchanged(&self, excesses, tolerances.identical);
        done = list_zones(&self);
    }
    for (kt_feature_pair *pair; done && (pair = next_changed(&self)) != NULL;) {
        pair->same = false;
        done = add_zone(&self, 0, pair->a) && add_zone(&self, 1, pair->b);
    }
    kt_arena_free(&arena);
    return done;
}
