#include "services/comparison/comparison.h"

#include "common/geometry/measures.h"
#include "services/comparison/alignment.h"
#include "services/comparison/assignment.h"
#include "services/comparison/image.h"
#include "services/comparison/pair_measures.h"
#include "services/comparison/surface_check.h"

// Of the part's size: 0.02 mm in 100, about what a solid from a scan is good for.
#define DEFAULT_TOLERANCE 2e-4
#define LEAST_TOLERANCES 3.0 // of the decomposition's, which follow the files' rounding
#define OTHER_SEAT_COST 0.3
// Features of one kind are no pair if they are both this unlike in volume and farther apart than their size.
#define UNRELATED_VOLUMES 8.0
#define ABSURD_VOLUMES 100.0 // and wherever they are, if this unlike
#define UNRELATED_COST 100.0
#define SIMILAR_AREAS 0.01 // two meshes of one shape differ by less, once their volumes are equal

typedef struct {
    const kt_features *features[2];
    kt_shaped_part parts[2];
    uint32_t *partners[2]; // per feature of a part: its pair's number in the other, or KT_NONE
    bool *ignored[2];
    kt_sampled_skin skins[2];
    kt_arena arena;
} matching;

static void note_curved_seats(kt_shaped *shaped, const kt_shaped_part *part) {
    for (uint32_t i = 0; i < part->count && shaped->feature->kind >= KT_FEATURE_SLOT; i++) {
        const kt_shaped *other = &part->items[i];
        if (other->body.sagitta > shaped->seat_sagitta &&
            (other == shaped || kt_feature_sits_on(shaped->feature, other->number))) {
            shaped->seat_sagitta = other->body.sagitta;
            shaped->seat_chord = other->body.chord;
        }
    }
}

static bool prepare_part(matching *self, int side, double ignore_below, kt_error *error) {
    const kt_features *features = self->features[side];
    kt_shaped_part *part = &self->parts[side];
    *part = (kt_shaped_part){KT_TAKE(&self->arena, kt_shaped, features->list.count), 0, features->size};
    self->partners[side] = KT_TAKE(&self->arena, uint32_t, features->list.count);
    self->ignored[side] = KT_TAKE(&self->arena, bool, features->list.count);
    bool done = !self->arena.failed || KT_FAIL_MEMORY(error);
    for (uint32_t i = 0; done && i < features->list.count; i++) {
        const kt_feature *feature = &features->list.items[i];
        self->partners[side][i] = KT_NONE;
        self->ignored[side][i] = i > 0 && feature->volume < ignore_below;
        if (!self->ignored[side][i]) {
            kt_shaped *shaped = &part->items[part->count++];
            *shaped = (kt_shaped){.feature = feature, .number = i, .log_volume = log(feature->volume)};
            done = kt_body_of_feature(&shaped->body, feature, error);
        }
    }
    for (uint32_t i = 0; done && i < part->count; i++) {
        note_curved_seats(&part->items[i], part);
    }
    return done && kt_skin_sample(&self->skins[side], &features->skin, error);
}

static bool seats_correspond(const matching *self, const uint32_t numbers[2]) {
    for (int side = 0; side < 2; side++) {
        const kt_feature *own = &self->features[side]->list.items[numbers[side]];
        const kt_feature *other = &self->features[1 - side]->list.items[numbers[1 - side]];
        for (size_t i = 0; i < own->seats.count; i++) {
            const uint32_t seat = own->seats.items[i].feature;
            if (!self->ignored[side][seat] && !kt_feature_sits_on(other, self->partners[side][seat])) {
                return false;
            }
        }
    }
    return true;
}

static double cost_of(const matching *self, const kt_comparison *result, const kt_shaped *a,
                      const kt_shaped *b, bool by_seats) {
    const kt_vec3 place = kt_transform_point(&result->b_to_a, b->feature->centroid);
    const kt_shaped *larger = a->log_volume > b->log_volume ? a : b;
    const bool apart =
        kt_distance(place, a->feature->centroid) > fmax(larger->body.extents[0], larger->body.extents[2]);
    if (a->number > 0 &&
        fabs(a->log_volume - b->log_volume) > log(apart ? UNRELATED_VOLUMES : ABSURD_VOLUMES)) {
        return UNRELATED_COST;
    }
    return kt_pairing_cost(a, b, place, self->parts[0].size, result->tolerance) +
           (by_seats && !seats_correspond(self, (uint32_t[]){a->number, b->number}) ? OTHER_SEAT_COST : 0);
}

// The shorter list is padded with features that cost the same against all.
static bool match_kind(matching *self, const kt_comparison *result, kt_feature_kind kind, bool by_seats) {
    kt_arena arena = {0};
    uint32_t *members[2];
    uint32_t counts[2] = {0, 0};
    for (int side = 0; side < 2; side++) {
        members[side] = KT_TAKE(&arena, uint32_t, self->parts[side].count);
        for (uint32_t i = 0; members[side] && i < self->parts[side].count; i++) {
            members[side][counts[side]] = i;
            counts[side] += self->parts[side].items[i].feature->kind == kind;
        }
    }
    const uint32_t count = counts[0] > counts[1] ? counts[0] : counts[1];
    double *costs = KT_TAKE(&arena, double, (size_t)count *count);
    uint32_t *row_of = KT_TAKE(&arena, uint32_t, count);
    for (size_t i = 0; !arena.failed && i < (size_t)counts[0] * counts[1]; i++) {
        costs[i / counts[1] * count + i % counts[1]] =
            cost_of(self, result, &self->parts[0].items[members[0][i / counts[1]]],
                    &self->parts[1].items[members[1][i % counts[1]]], by_seats);
    }
    const bool done = !arena.failed && kt_assign(row_of, costs, count);
    for (uint32_t column = 0; done && column < count; column++) {
        const uint32_t row = row_of[column];
        const uint32_t a = row < counts[0] ? self->parts[0].items[members[0][row]].number : KT_NONE;
        const uint32_t b = column < counts[1] ? self->parts[1].items[members[1][column]].number : KT_NONE;
        const bool related = costs[(size_t)row * count + column] < UNRELATED_COST;
        if (a != KT_NONE) {
            self->partners[0][a] = related ? b : KT_NONE;
        }
        if (b != KT_NONE) {
            self->partners[1][b] = related ? a : KT_NONE;
        }
    }
    kt_arena_free(&arena);
    return done;
}

static bool list_findings(kt_comparison *result, const matching *self) {
    bool done = true;
    for (int side = 0; side < 2; side++) {
        for (uint32_t i = 0; done && i < self->features[side]->list.count; i++) {
            kt_feature_numbers *list = self->ignored[side][i] ? &result->ignored[side] : &result->only[side];
            done = self->partners[side][i] != KT_NONE || KT_PUSH(list, i);
        }
    }
    result->same_structure = result->only[0].count + result->only[1].count == 0;
    for (uint32_t i = 0; done && i < self->parts[0].count; i++) {
        const kt_shaped *a = &self->parts[0].items[i];
        for (const kt_shaped *b = self->parts[1].items; b < self->parts[1].items + self->parts[1].count;
             b++) {
            if (b->number == self->partners[0][a->number]) {
                kt_feature_pair pair = kt_measure_pair(a, b, &result->b_to_a, result->tolerance);
                pair.same_seats = seats_correspond(self, (uint32_t[]){a->number, b->number});
                result->same_structure = result->same_structure && pair.same_seats;
                done = KT_PUSH(&result->pairs, pair);
            }
        }
    }
    return done;
}

// A's features are B's too, since the two are one solid.
static bool divide_as_a(kt_comparison *result, const matching *self) {
    const kt_transform identity = kt_transform_identity();
    result->divided_as_a = result->same_structure = true;
    result->pairs.count = result->only[0].count = result->only[1].count = 0;
    bool done = true;
    for (uint32_t i = 0; done && i < self->parts[0].count; i++) {
        const kt_shaped *a = &self->parts[0].items[i];
        kt_feature_pair pair = kt_measure_pair(a, a, &identity, result->tolerance);
        pair.same_seats = true;
        done = KT_PUSH(&result->pairs, pair);
    }
    return done;
}

static bool is_thin(const kt_shaped *shaped, double gap) {
    return shaped->feature->volume < gap * shaped->body.area;
}

static bool has_thin_feature(const kt_shaped_part *part, double tolerance) {
    bool found = false;
    for (uint32_t i = 0; !found && i < part->count; i++) {
        found = is_thin(&part->items[i], tolerance);
    }
    return found;
}

// A mark on an exact part is meant, however shallow, and must not pass for a flaw in the division. A scan's
// solid has slivers of its own.
static kt_tolerances tolerances_for(const matching *self, double given) {
    const kt_features *a = self->features[0];
    const kt_features *b = self->features[1];
    const double rounding = LEAST_TOLERANCES * fmax(a->tolerance, b->tolerance);
    const double same = given > 0 ? given : fmax(DEFAULT_TOLERANCE * fmax(a->size, b->size), rounding);
    bool marked = false;
    for (int side = 0; side < 2; side++) {
        marked = marked || (!self->features[side]->from_scan && has_thin_feature(&self->parts[side], same));
    }
    return (kt_tolerances){same, marked && given == 0 ? rounding : same};
}

// What is forgiven between coarse facets could be the whole depth of a real feature.
static bool could_hide_lone_feature(const matching *self, double gap, kt_tolerances tolerances) {
    bool found = false;
    for (int side = 0; side < 2 && gap > tolerances.identical; side++) {
        for (uint32_t i = 0; i < self->parts[side].count; i++) {
            const kt_shaped *shaped = &self->parts[side].items[i];
            found = found || (self->partners[side][shaped->number] == KT_NONE && is_thin(shaped, gap));
        }
    }
    return found;
}

static bool compare_prepared(kt_comparison *result, matching *self, kt_tolerances tolerances,
                             kt_error *error) {
    kt_frames frames;
    kt_align_parts(&frames, &self->parts[0], &self->parts[1], tolerances.same);
    const kt_coincidence surfaces =
        kt_find_coincidence(self->skins, &frames, self->parts[0].size, tolerances);
    *result = (kt_comparison){.tolerance = tolerances.same,
                              .b_to_a = surfaces.b_to_a,
                              .facet_gap = surfaces.greatest_gap,
                              .greatest_gap = surfaces.greatest_gap};
    bool done = true;
    // By place and size first; then again, now that it is known which seats correspond.
    for (int i = 0; done && i < 2 * KT_FEATURE_KINDS; i++) {
        done = match_kind(self, result, (kt_feature_kind)(i % KT_FEATURE_KINDS), i >= KT_FEATURE_KINDS);
    }
    if (!done || !list_findings(result, self) ||
        (surfaces.identical && !result->same_structure &&
         !could_hide_lone_feature(self, surfaces.greatest_gap, tolerances) && !divide_as_a(result, self))) {
        return KT_FAIL_MEMORY(error);
    }
    if (!surfaces.identical && !kt_check_surfaces(result, self->features, self->skins, tolerances, error)) {
        return false;
    }
    result->same = result->same_structure;
    for (size_t i = 0; i < result->pairs.count; i++) {
        if (surfaces.identical) {
            kt_pair_make_same(&result->pairs.items[i]);
        }
        result->same = result->same && result->pairs.items[i].same;
    }
    return true;
}

// Measures the pairs that a comparison with B's scaled image found, at B's own size.
static bool pair_as_image(kt_comparison *result, matching *self, const kt_comparison *with_image,
                          kt_tolerances tolerances, kt_error *error) {
    *result = (kt_comparison){.tolerance = tolerances.same, .b_to_a = with_image->b_to_a};
    for (size_t i = 0; i < with_image->pairs.count; i++) {
        const kt_feature_pair *pair = &with_image->pairs.items[i];
        if (!self->ignored[0][pair->a] && !self->ignored[1][pair->b]) {
            self->partners[0][pair->a] = pair->b;
            self->partners[1][pair->b] = pair->a;
        }
    }
    return (list_findings(result, self) || KT_FAIL_MEMORY(error)) &&
           kt_check_surfaces(result, self->features, self->skins, tolerances, error);
}

// `with_image` may be NULL, to search for the pairs.
static bool compare_as_given(kt_comparison *result, const kt_features *a, const kt_features *b,
                             const kt_comparison *with_image, kt_compare_options options, kt_error *error) {
    matching self = {.features = {a, b}};
    const bool done =
        prepare_part(&self, 0, options.ignore_below, error) &&
        prepare_part(&self, 1, options.ignore_below, error) &&
        (with_image
             ? pair_as_image(result, &self, with_image, tolerances_for(&self, options.tolerance), error)
             : compare_prepared(result, &self, tolerances_for(&self, options.tolerance), error));
    for (int side = 0; side < 2; side++) {
        for (uint32_t i = 0; i < self.parts[side].count; i++) {
            free(self.parts[side].items[i].body.faces);
        }
        kt_sampled_skin_free(&self.skins[side]);
    }
    kt_arena_free(&self.arena);
    return done;
}

static bool has_like_volume(const kt_features *part, const kt_feature *feature, double gap) {
    const double allowed = gap * kt_mesh_measure(&feature->body).area;
    bool found = false;
    for (size_t i = 0; !found && i < part->list.count; i++) {
        found = part->list.items[i].kind == feature->kind &&
                fabs(part->list.items[i].volume - feature->volume) <= allowed;
    }
    return found;
}

// A mirror changes no volume, which spares most pairs of parts the second comparison.
static bool could_be_mirrored(const kt_comparison *result, const kt_features *a, const kt_features *b,
                              const kt_measures wholes[2], double ignore_below) {
    bool alike = true;
    for (size_t i = 0; alike && i < a->list.count; i++) {
        alike = a->list.items[i].volume < ignore_below ||
                has_like_volume(b, &a->list.items[i], result->tolerance + result->facet_gap);
    }
    return alike || fabs(wholes[1].volume - wholes[0].volume) <= a->tolerance * wholes[0].area;
}

static bool compare_with_image(kt_comparison *result, const kt_features *a, const kt_features *b,
                               const kt_transform *map, kt_compare_options options, kt_error *error) {
    kt_arena arena = {0};
    const kt_features image = kt_features_image(&arena, b, map);
    const bool done =
        (!arena.failed || KT_FAIL_MEMORY(error)) && compare_as_given(result, a, &image, NULL, options, error);
    kt_arena_free(&arena);
    return done;
}

static bool look_for_mirror(kt_comparison *result, const kt_features *a, const kt_features *b,
                            kt_compare_options options, kt_error *error) {
    const kt_transform mirror = {.rows = {{-1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    kt_comparison with_image = {0};
    const bool done = compare_with_image(&with_image, a, b, &mirror, options, error);
    result->mirrored = with_image.same;
    kt_comparison_free(&with_image);
    return done;
}

// Pairing by place and volume fails on a copy in other units, or one scaled for shrinkage.
static bool look_for_scale(kt_comparison *result, const kt_features *a, const kt_features *b,
                           const kt_measures wholes[2], kt_compare_options options, kt_error *error) {
    const double scale = cbrt(wholes[1].volume / wholes[0].volume);
    // A change of one feature changes the volume too, but not the size in step with it.
    if (!(fabs(wholes[1].area / (scale * scale * wholes[0].area) - 1) < SIMILAR_AREAS &&
          fabs(b->size - scale * a->size) < fabs(b->size - a->size) / 2 &&
          fabs(b->size - a->size) > result->tolerance)) {
        return true;
    }
    const kt_transform shrinking = {{{1 / scale, 0, 0}, {0, 1 / scale, 0}, {0, 0, 1 / scale}},
                                    kt_scale(wholes[1].centroid, 1 - 1 / scale)};
    kt_comparison with_image = {0};
    bool done =
        compare_with_image(&with_image, a, b, &shrinking, (kt_compare_options){0, options.tolerance}, error);
    if (done && with_image.same) {
        if (!with_image.divided_as_a) {
            kt_comparison_free(result);
            done = compare_as_given(result, a, b, &with_image, options, error);
        }
        result->scale = scale;
    }
    kt_comparison_free(&with_image);
    return done;
}

bool kt_compare(kt_comparison *result, const kt_features *a, const kt_features *b, kt_compare_options options,
                kt_error *error) {
    *result = (kt_comparison){0};
    if (!(options.ignore_below >= 0 && isfinite(options.ignore_below))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--ignore-below: %g is no volume; give 0 mm3 or more",
                       options.ignore_below);
    }
    if (!(options.tolerance >= 0 && isfinite(options.tolerance))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--tolerance: %g is no length; give more than 0 mm",
                       options.tolerance);
    }
    bool done = compare_as_given(result, a, b, NULL, options, error);
    if (done && !result->same) {
        const kt_measures wholes[2] = {kt_mesh_measure(&a->skin.mesh), kt_mesh_measure(&b->skin.mesh)};
        if (could_be_mirrored(result, a, b, wholes, options.ignore_below)) {
            done = look_for_mirror(result, a, b, options, error);
        }
        done = done && (result->mirrored || look_for_scale(result, a, b, wholes, options, error));
    }
    if (!done) {
        kt_comparison_free(result);
    }
    return done;
}

void kt_comparison_free(kt_comparison *comparison) {
    KT_LIST_FREE(&comparison->pairs);
    for (int side = 0; side < 2; side++) {
        KT_LIST_FREE(&comparison->only[side]);
        KT_LIST_FREE(&comparison->ignored[side]);
    }
    *comparison = (kt_comparison){0};
}
