// The ways in which a sheet is read, from the most careful to the most lenient, and which are worth a search.
#ifndef KATACHI_DRAWING_READINGS_H
#define KATACHI_DRAWING_READINGS_H

#include "services/drawing/search/candidates.h"

enum {
    KT_READING_COUNT = 16,
    KT_NEAR_READING_COUNT = 5
};

// Their angle and scale are left to the caller.
extern const kt_reading kt_readings[KT_READING_COUNT];
extern const kt_reading kt_near_readings[KT_NEAR_READING_COUNT]; // for when nothing matches

// What tells a reading from the plain one before it.
typedef struct {
    size_t lines, candidates;
    bool omits, sparse;
} kt_reading_summary;

typedef enum {
    KT_READING_USELESS,
    KT_READING_SLOW,
    KT_READING_QUICK,
} kt_reading_worth;

// Call it on the readings in order. `plain` starts from {0}, and is updated.
kt_reading_worth kt_reading_judge(const kt_reading *reading, const kt_candidates *candidates,
                                  kt_reading_summary *plain);

// A tolerance near the thickness of a foil would verify anything.
bool kt_reading_is_fine_enough(const kt_reading *reading, const kt_views *views);

#endif
