// Likeness of parts by their signatures: scores, reasons, filters and families.
#ifndef KATACHI_COMPARISON_SEARCH_H
#define KATACHI_COMPARISON_SEARCH_H

#include "common/core/error.h"
#include "common/geometry/signature.h"

// 1 for equal signatures, falling towards 0. Features count only where both parts have them.
double kt_likeness(const kt_signature *a, const kt_signature *b);

// How `match` stands to `part`, in a line.
const char *kt_likeness_reason(kt_arena *arena, const kt_signature *part, const kt_signature *match);

// "2 holes, 1 slot", "a base alone" or "not decomposed".
const char *kt_signature_features_text(kt_arena *arena, const kt_signature *signature);

typedef struct {
    kt_feature_kind kind;
    uint32_t least, most;
} kt_feature_filter;

// From "hole=4", "bosses>=1", "slot<2" or just "pocket", which is one or more.
bool kt_feature_filter_parse(kt_feature_filter *filter, const char *text, kt_error *error);

// Never a part that was not decomposed.
bool kt_feature_filter_admits(kt_feature_filter filter, const kt_signature *signature);

// Writes for each part the head of its family: the nearest of the most typical parts, which it is at least
// `least_score` like. False when memory runs out.
bool kt_find_families(uint32_t *heads, const kt_signature *signatures, uint32_t count, double least_score);

#endif
