#include "services/comparison/search.h"

#include <strings.h>

#include "common/core/sort.h"
#include "common/core/words.h"

// A family is what differs in sizes alone, so how a part is made weighs more than its proportions, and its
// scale only breaks ties.
static const float SHAPE_WEIGHTS[KT_SHAPE_REACH] = {
    [KT_SHAPE_SLENDERNESS] = 0.05F, [KT_SHAPE_FLATNESS] = 0.05F,     [KT_SHAPE_SOLIDITY] = 0.1F,
    [KT_SHAPE_FOLDING] = 0.2F,      [KT_SHAPE_PLANAR_FACES] = 0.1F,  [KT_SHAPE_ROUNDING] = 0.1F,
    [KT_SHAPE_HOLLOWING] = 0.1F,    [KT_SHAPE_CONCAVE_EDGES] = 0.5F, [KT_SHAPE_HANDLES] = 0.1F};
#define PROFILE_WEIGHT 0.2F
#define COUNT_WEIGHT 0.1F
#define SHARE_WEIGHT 0.1F
#define SCALE_WEIGHT 0.01F
// Stands in for the features' distance, so that not knowing them is no advantage.
#define UNKNOWN_FEATURES 0.05F

#define ALIKE 0.03 // of a proportion or a scale

static float profile_distance(const kt_signature *a, const kt_signature *b) {
    float distance = 0;
    for (int i = KT_SHAPE_REACH; i < KT_SHAPE_MEASURES; i++) {
        distance += fabsf(a->shape[i] - b->shape[i]);
    }
    return PROFILE_WEIGHT * distance;
}

static float shape_distance(const kt_signature *a, const kt_signature *b) {
    float distance = profile_distance(a, b);
    for (int i = 0; i < KT_SHAPE_REACH; i++) {
        distance += SHAPE_WEIGHTS[i] * fabsf(a->shape[i] - b->shape[i]);
    }
    return distance;
}

// Relative, so that 8 holes against 10 differ less than none against 2; from 0 to 1.
static float contrast(float a, float b) {
    return a == b ? 0 : fabsf(a - b) / (a + b);
}

static float other_distance(const kt_signature *a, const kt_signature *b) {
    float distance = 2 * SCALE_WEIGHT * contrast(a->extents[0], b->extents[0]);
    if (!a->decomposed || !b->decomposed) {
        return distance + (a->decomposed == b->decomposed ? 0 : UNKNOWN_FEATURES);
    }
    for (int kind = 0; kind < KT_FEATURE_KINDS; kind++) {
        distance += COUNT_WEIGHT * contrast((float)a->counts[kind], (float)b->counts[kind]) +
                    SHARE_WEIGHT * fabsf(a->shares[kind] - b->shares[kind]);
    }
    return distance;
}

double kt_likeness(const kt_signature *a, const kt_signature *b) {
    return exp(-(double)(shape_distance(a, b) + other_distance(a, b)));
}

static const char *plural_ending(kt_feature_kind kind) {
    return kind == KT_FEATURE_BOSS ? "es" : "s";
}

const char *kt_signature_features_text(kt_arena *arena, const kt_signature *signature) {
    const char *text = "";
    for (kt_feature_kind kind = KT_FEATURE_BASE; kind <= KT_FEATURE_STEP; kind++) {
        const uint32_t count = signature->counts[kind];
        if (count > (kind == KT_FEATURE_BASE)) {
            text = kt_arena_print(arena, "%s%s%u %s%s", text, *text ? ", " : "", count, kt_feature_name(kind),
                                  count == 1 ? "" : plural_ending(kind));
        }
    }
    return !signature->decomposed ? "not decomposed" : *text ? text : "a base alone";
}

static const char *features_reason(kt_arena *arena, const kt_signature *part, const kt_signature *match) {
    if (!part->decomposed || !match->decomposed) {
        return "by overall shape alone, since one is open or a raw scan";
    }
    const char *text = "";
    for (kt_feature_kind kind = KT_FEATURE_BASE; kind <= KT_FEATURE_STEP; kind++) {
        const long more = (long)match->counts[kind] - (long)part->counts[kind];
        if (more != 0) {
            text = kt_arena_print(arena, "%s%s%ld %s%s %s", text, *text ? ", " : "", labs(more),
                                  kt_feature_name(kind), labs(more) == 1 ? "" : plural_ending(kind),
                                  more > 0 ? "more" : "fewer");
        }
    }
    return *text ? text
                 : kt_arena_print(arena, "the same features (%s)", kt_signature_features_text(arena, match));
}

const char *kt_likeness_reason(kt_arena *arena, const kt_signature *part, const kt_signature *match) {
    const double slimmer = match->shape[KT_SHAPE_SLENDERNESS] - part->shape[KT_SHAPE_SLENDERNESS];
    const double flatter = match->shape[KT_SHAPE_FLATNESS] - part->shape[KT_SHAPE_FLATNESS];
    const char *proportions = fmax(fabs(slimmer), fabs(flatter)) < ALIKE ? "the same proportions"
                              : fabs(slimmer) > fabs(flatter) ? (slimmer > 0 ? "more slender" : "stockier")
                              : flatter > 0                   ? "flatter"
                                                              : "thicker";
    const double form = profile_distance(part, match);
    const char *outline = form < ALIKE ? "the same form" : form < 4 * ALIKE ? "a like form" : "another form";
    const double scale = match->extents[0] / part->extents[0];
    return kt_arena_print(arena, "%s; %s, %s; %s", features_reason(arena, part, match), outline, proportions,
                          fabs(scale - 1) < ALIKE / 3 ? "as large"
                                                      : kt_arena_print(arena, "%.3g times as large", scale));
}

static bool parse_kind(kt_feature_kind *kind, const char *text, size_t length) {
    for (*kind = KT_FEATURE_BASE; *kind <= KT_FEATURE_STEP; (*kind)++) {
        const char *name = kt_feature_name(*kind);
        const char *ending = length > strlen(name) ? plural_ending(*kind) : "";
        if (length == strlen(name) + strlen(ending) && strncasecmp(text, name, strlen(name)) == 0 &&
            strncasecmp(text + strlen(name), ending, strlen(ending)) == 0) {
            return true;
        }
    }
    return false;
}

bool kt_feature_filter_parse(kt_feature_filter *filter, const char *text, kt_error *error) {
    enum {
        MOST_DIGITS = 9
    };
    const char *sign = text + strcspn(text, " =<>");
    *filter = (kt_feature_filter){.least = 1, .most = UINT32_MAX};
    if (!parse_kind(&filter->kind, text, (size_t)(sign - text))) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "--having: '%s' names no kind of feature; choose from base, boss, bridge, hole, "
                       "pocket, slot, step",
                       text);
    }
    sign += strspn(sign, " ");
    if (!*sign) {
        return true;
    }
    const bool or_equal = *sign == '=' || sign[1] == '=';
    const char *number = sign + 1 + (sign[1] == '=');
    number += strspn(number, " ");
    const size_t digits = strspn(number, "0123456789");
    const uint32_t count = (uint32_t)strtoul(number, NULL, 10);
    if (!strchr("=<>", *sign) || digits == 0 || digits > MOST_DIGITS || number[digits] ||
        (*sign == '<' && !or_equal && count == 0)) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "--having: '%s' is no count; write it as hole=4, boss>=1 or slot<2", text);
    }
    filter->least = *sign == '<' ? 0 : count + !or_equal;
    filter->most = *sign == '>' ? UINT32_MAX : count - !or_equal;
    return true;
}

bool kt_feature_filter_admits(kt_feature_filter filter, const kt_signature *signature) {
    return signature->decomposed && signature->counts[filter.kind] >= filter.least &&
           signature->counts[filter.kind] <= filter.most;
}

// Beyond `farthest` it may be less than the whole distance.
static float distance_up_to(const kt_signature *a, const kt_signature *b, float farthest) {
    const float distance = shape_distance(a, b);
    return distance + (distance <= farthest ? other_distance(a, b) : 0);
}

// The part itself, if no head is near enough.
static uint32_t nearest_head(const kt_ranked *heads, uint32_t count, const kt_signature *signatures,
                             uint32_t part, float farthest) {
    uint32_t nearest = part;
    for (uint32_t i = 0; i < count; i++) {
        const float distance = distance_up_to(&signatures[part], &signatures[heads[i].number], farthest);
        if (distance <= farthest) {
            farthest = distance;
            nearest = heads[i].number;
        }
    }
    return nearest;
}

// Chains of likeness would join a large library into one family, so each is gathered round a head.
bool kt_find_families(uint32_t *heads, const kt_signature *signatures, uint32_t count, double least_score) {
    kt_ranked *candidates = KT_NEW(kt_ranked, count); // by how near each is to how many
    if (!candidates) {
        return false;
    }
    const float farthest = (float)-log(least_score);
    for (uint32_t i = 0; i < count; i++) {
        candidates[i].number = i;
        for (uint32_t k = 0; k < i; k++) {
            const float distance = distance_up_to(&signatures[i], &signatures[k], farthest);
            if (distance < farthest) {
                candidates[i].value += farthest - distance;
                candidates[k].value += farthest - distance;
            }
        }
    }
    kt_sort_falling(candidates, count);
    uint32_t head_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (nearest_head(candidates, head_count, signatures, candidates[i].number, farthest) ==
            candidates[i].number) {
            candidates[head_count++] = candidates[i];
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        heads[i] = nearest_head(candidates, head_count, signatures, i, farthest);
    }
    free(candidates);
    return true;
}
