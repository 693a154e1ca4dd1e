// A comparison in plain words.
#ifndef KATACHI_COMPARISON_SENTENCES_H
#define KATACHI_COMPARISON_SENTENCES_H

#include "services/comparison/comparison.h"

typedef struct {
    const char *summary;
    const char **differences;
    size_t count;
} kt_sentences;

// All of it lives in `arena`, whose `failed` tells whether memory ran out.
kt_sentences kt_describe_comparison(kt_arena *arena, const kt_comparison *comparison, const kt_features *a,
                                    const kt_features *b);

#endif
