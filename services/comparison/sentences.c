#include "services/comparison/sentences.h"

#include "common/core/words.h"

#define NOTABLE_GROWTH 0.0005 // a change of volume that would be written 0.0%

typedef struct {
    kt_arena *arena;
    int decimals; // of a length
} voice;

static double rounded(const voice *self, double length) {
    const double unit = pow(10, self->decimals);
    return round(length * unit) / unit + 0.0; // which is never -0
}

static const char *triple(const voice *self, const double lengths[3], const char *between) {
    return kt_arena_print(self->arena, "%.*f%s%.*f%s%.*f", self->decimals, rounded(self, lengths[0]), between,
                          self->decimals, rounded(self, lengths[1]), between, self->decimals,
                          rounded(self, lengths[2]));
}

static const char *point_text(const voice *self, kt_vec3 point) {
    return triple(self, (double[]){point.x, point.y, point.z}, ", ");
}

static const char *volume_text(const voice *self, double volume) {
    return kt_arena_print(self->arena, "%.*f", (int)fmax(0, 3 - floor(log10(volume))), volume);
}

static const char *subject(const voice *self, const kt_features *part, uint32_t number,
                           const kt_transform *to_a) {
    const kt_feature *feature = &part->list.items[number];
    const char *name = kt_feature_name(feature->kind);
    return number == 0 ? "The base"
                       : kt_arena_print(self->arena, "%c%s %u at (%s)", name[0] - 'a' + 'A', name + 1, number,
                                        point_text(self, to_a ? kt_transform_point(to_a, feature->centroid)
                                                              : feature->centroid));
}

static const char *shape_clause(const voice *self, const kt_feature_pair *pair, double volume) {
    const double percent = 100 * fabs(pair->s_v);
    const char *change =
        fabs(pair->s_v) < NOTABLE_GROWTH
            ? "has another shape"
            : kt_arena_print(self->arena, "is %.*f%% %s (%s mm3, from %s)", percent < 9.95 ? 1 : 0, percent,
                             pair->s_v > 0 ? "larger" : "smaller",
                             volume_text(self, volume * (1 + pair->s_v)), volume_text(self, volume));
    const char *before = triple(self, pair->sizes[0], " x ");
    const char *after = triple(self, pair->sizes[1], " x ");
    return kt_same(before, after)
               ? kt_arena_print(self->arena, "%s within the same %s mm", change, before)
               : kt_arena_print(self->arena, "%s, measuring %s mm instead of %s", change, after, before);
}

static const char *pair_sentence(const voice *self, const kt_feature_pair *pair, const kt_features *a) {
    const char *clauses[5];
    int count = 0;
    if (!pair->same_shape) {
        clauses[count++] = shape_clause(self, pair, a->list.items[pair->a].volume);
    }
    if (pair->surface_gap > 0) {
        clauses[count++] = kt_arena_print(
            self->arena, "has the same outline, but its faces differ by up to %.*f mm, at (%s)",
            self->decimals, pair->surface_gap, point_text(self, pair->surface_gap_at));
    }
    if (!pair->same_place) {
        clauses[count++] = kt_arena_print(self->arena, "has %smoved %.*f mm, by (%s)",
                                          pair->same_shape ? "" : "its centroid ", self->decimals,
                                          kt_length(pair->shift), point_text(self, pair->shift));
    }
    if (!pair->same_direction) {
        clauses[count++] = kt_arena_print(self->arena, "is turned by %.1f degrees", pair->turn / KT_DEGREE);
    }
    if (!pair->same_seats) {
        clauses[count++] = "sits on other features";
    }
    const char *text = "";
    for (int i = 0; i < count; i++) {
        text = kt_arena_print(self->arena, "%s%s%s", text,
                              i == 0          ? ""
                              : i + 1 < count ? ", "
                                              : ", and ",
                              clauses[i]);
    }
    return kt_arena_print(self->arena, "%s %s.", subject(self, a, pair->a, NULL), text);
}

static const char *summary_of(const voice *self, const kt_comparison *comparison) {
    size_t changed = 0;
    for (size_t i = 0; i < comparison->pairs.count; i++) {
        changed += !comparison->pairs.items[i].same || !comparison->pairs.items[i].same_seats;
    }
    const size_t ignored = comparison->ignored[0].count + comparison->ignored[1].count;
    const char *aside = ignored == 0 ? ""
                                     : kt_arena_print(self->arena, ", ignoring %zu small feature%s", ignored,
                                                      ignored == 1 ? "" : "s");
    if (comparison->same) {
        const char *facets =
            comparison->facet_gap <= comparison->tolerance
                ? ""
                : kt_arena_print(self->arena,
                                 " Their curved faces have different facets, up to %.2g mm apart.",
                                 comparison->facet_gap);
        return kt_arena_print(
            self->arena, "The parts are the same within %.2g mm%s.%s%s", comparison->tolerance, aside, facets,
            comparison->divided_as_a ? " B was divided into other features, so A's stand for both." : "");
    }
    if (comparison->mirrored) {
        return kt_arena_print(self->arena, "B is the mirror image of A, not the same part%s.", aside);
    }
    if (comparison->scale > 0) {
        return kt_arena_print(
            self->arena, "B is A at %.5g times the size%s. If that is not meant, check the files' units.",
            comparison->scale, aside);
    }
    if (comparison->same_structure) {
        return kt_arena_print(
            self->arena, "The parts have the same structure, but %zu of %zu feature%s differ%s%s.", changed,
            comparison->pairs.count, comparison->pairs.count == 1 ? "" : "s", changed == 1 ? "s" : "", aside);
    }
    return kt_arena_print(
        self->arena,
        "The structures differ. Features alike: %zu; changed: %zu; only in A: %zu; only in B: %zu%s.",
        comparison->pairs.count - changed, changed, comparison->only[0].count, comparison->only[1].count,
        aside);
}

static const char *caution_of(const voice *self, const kt_comparison *comparison, bool from_scan) {
    return comparison->same || !from_scan
               ? ""
               : kt_arena_print(self->arena,
                                " The surfaces are up to %.*f mm apart. A solid built from a scan may have "
                                "flaws of its own; `katachi inspect` measures the scan itself.",
                                self->decimals, comparison->greatest_gap);
}

kt_sentences kt_describe_comparison(kt_arena *arena, const kt_comparison *comparison, const kt_features *a,
                                    const kt_features *b) {
    const voice self = {arena, (int)fmin(9, fmax(0, ceil(-log10(comparison->tolerance))))};
    kt_sentences said = {kt_arena_print(arena, "%s%s", summary_of(&self, comparison),
                                        caution_of(&self, comparison, a->from_scan || b->from_scan)),
                         KT_TAKE(arena, const char *, a->list.count + b->list.count), 0};
    for (size_t i = 0; said.differences && i < comparison->pairs.count; i++) {
        const kt_feature_pair *pair = &comparison->pairs.items[i];
        if (!pair->same || !pair->same_seats) {
            said.differences[said.count++] = pair_sentence(&self, pair, a);
        }
    }
    for (int side = 0; said.differences && side < 2; side++) {
        const kt_features *part = side ? b : a;
        for (size_t i = 0; i < comparison->only[side].count; i++) {
            const uint32_t number = comparison->only[side].items[i];
            said.differences[said.count++] = kt_arena_print(
                arena, "%s, of %s mm3, is %s.",
                subject(&self, part, number, side ? &comparison->b_to_a : NULL),
                volume_text(&self, part->list.items[number].volume), side ? "only in B" : "missing from B");
        }
    }
    return said;
}
