// What to measure on a part, and the limits to hold it to.
#ifndef KATACHI_INSPECTION_PLAN_H
#define KATACHI_INSPECTION_PLAN_H

#include "services/comparison/inspection/datums.h"

// The sizes come first; the rest are zones, whose nominal is 0.
typedef enum {
    KT_CHECK_DIAMETER,
    KT_CHECK_RADIUS,
    KT_CHECK_ANGLE, // a cone's, from side to side, in degrees
    KT_CHECK_DISTANCE,
    KT_CHECK_POSITION,
    KT_CHECK_FLATNESS,
    KT_CHECK_CYLINDRICITY,
    KT_CHECK_PARALLELISM,
    KT_CHECK_PERPENDICULARITY,
    KT_CHECK_COAXIALITY,
    KT_CHECK_KINDS
} kt_check_kind;

static inline bool kt_check_is_size(kt_check_kind kind) {
    return kind <= KT_CHECK_DISTANCE;
}

// "diameter" and so on.
const char *kt_check_name(kt_check_kind kind);

typedef struct {
    const char *name;
    kt_check_kind kind;
    uint32_t face;
    uint32_t reference; // the datum, or the other face of a distance; else KT_NONE
    double nominal;
    kt_limits limits; // of the value itself; infinite where there is none, as below a zone
} kt_check;

typedef struct {
    KT_LIST(kt_check) checks;
    kt_limits general;   // of the deviation of the surface
    kt_limits *of_faces; // the same for each face
    bool *has_own;       // per face: its limits are not just the general ones
    kt_datums datums;
    bool align_by_datums;
    bool lost_letters; // its file was not Unicode, and some letters of names are replaced
    kt_arena arena;
} kt_inspection_plan;

// One tolerance for everything, or the general tolerances of ISO 2768.
typedef struct {
    double tolerance; // 0 to use the classes
    char size_class;  // f, m, c or v
    char form_class;  // H, K or L
} kt_tolerancing;

// From "mK", "ISO 2768-fH", "c" and the like; "" is mK.
bool kt_tolerancing_parse(kt_tolerancing *tolerancing, const char *classes, kt_error *error);

// For a check whose limits are not yet set.
kt_limits kt_default_limits(kt_tolerancing tolerancing, const kt_nominal *nominal, const kt_check *check);
kt_limits kt_default_profile(kt_tolerancing tolerancing, const kt_nominal *nominal);

// Whether such a check can be made of those faces.
bool kt_check_applies(const kt_nominal *nominal, kt_check_kind kind, uint32_t face, uint32_t reference);

// Its value on the nominal.
double kt_check_nominal(const kt_nominal *nominal, kt_check_kind kind, uint32_t face, uint32_t reference);

// "hole-2 diameter", "plane-1 to plane-6 distance".
const char *kt_check_usual_name(kt_arena *arena, const kt_nominal *nominal, const kt_check *check);

// Every check that the nominal's faces suggest. With no `datums` it chooses some, and aligns by best fit.
// Free the plan on failure too.
bool kt_plan_propose(kt_inspection_plan *plan, const kt_nominal *nominal, kt_tolerancing tolerancing,
                     const kt_datums *datums, kt_error *error);

// A plan with no checks and no limits. False when memory runs out; free it then too.
bool kt_plan_begin(kt_inspection_plan *plan, const kt_nominal *nominal);

// Sets the limits of the whole surface, and of each face without its own.
void kt_plan_set_profile(kt_inspection_plan *plan, const kt_nominal *nominal, kt_limits limits);

void kt_inspection_plan_free(kt_inspection_plan *plan);

#endif
