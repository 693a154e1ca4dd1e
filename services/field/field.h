// The one interface of every shape, after Kuki, Tatsumi and Tokumasu, "Offset operation of the distance field
// model and its extensions" (IPSJ national convention, 3ZC-5): a shape answers one question about a point.
//
// Booleans give only lower bounds on the distance, and an offset needs the distance itself. So a field says
// on which sides it is `tight`, and where an offset needs the other side, it asks an index of its operand's
// boundary (boundary.h).
#ifndef KATACHI_FIELD_FIELD_H
#define KATACHI_FIELD_FIELD_H

#include <stdint.h>

#include "common/core/memory.h"
#include "services/field/boxes.h"

// The distance to a boundary that does not exist.
#define KT_FIELD_FAR 1e15

// Surfaces nearer each other than this share of a cell touch. It is far below what a grid can show, and above
// the rounding of a single-precision mesh at any usual cell.
#define KT_FIELD_TOUCH 1e-4

// The paper's (IO, d, Q, KIND).
typedef struct {
    double distance;  // negative inside. Its size, less `slack`, is at most the distance to the boundary
    kt_vec3 gradient; // of `distance`; at most 1 long
    double slack;     // what an index of triangles may have added to the size; 0 for closed forms
    bool attained;    // the foot (kt_sample_foot) lies on the boundary, so this is no mere bound
    bool contested;   // another surface may pass through the foot, as where two solids touch
} kt_sample;

enum {
    KT_CURSOR_MEMORIES = 4
};

// What one thread carries from query to query. Start from {0}.
typedef struct {
    bool careful; // spend time on the last digits, and on a sound `slack`
    struct kt_clear_ball {
        const struct kt_field *field;
        kt_vec3 centre;
        double radius; // holds no boundary
        bool inside;
    } balls[KT_CURSOR_MEMORIES];
} kt_cursor;

typedef struct kt_field kt_field;
typedef kt_sample kt_measure(const kt_field *field, kt_vec3 point, kt_cursor *cursor);

// A kind of shape embeds this as its first member. Safe for many threads, once prepared (boundary.h).
struct kt_field {
    kt_measure *measure;
    kt_field *operands[2];
    double operand_scale;             // the longest that a unit length of an operand becomes here
    kt_box bounds;                    // holds the boundary
    bool unbounded;                   // what lies beyond `bounds` is inside
    bool tight_outside, tight_inside; // every sample on that side is attained
    double finest;                    // the thinnest wall that is known of, or INFINITY
    double bulge;                     // no convex curve of the boundary has a smaller radius
    bool needs_operand_boundary;

    // Set by kt_field_prepare.
    double cell;
    int index_depth; // of indexes built on indexes, that a sample may pass through
    const struct kt_boundary *boundary;
};

static inline kt_sample kt_field_measure(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    return field->measure(field, point, cursor);
}

static inline double kt_field_touch(const kt_field *field) {
    return KT_FIELD_TOUCH * field->cell;
}

static inline kt_vec3 kt_sample_foot(const kt_sample *sample, kt_vec3 point) {
    return kt_add_scaled(point, sample->gradient, -sample->distance);
}

static inline kt_sample kt_sample_negated(kt_sample sample) {
    sample.distance = -sample.distance;
    sample.gradient = kt_scale(sample.gradient, -1);
    return sample;
}

// Like kt_field_measure, but with the right sign also on a face where two solids touch.
kt_sample kt_field_settle(const kt_field *field, kt_vec3 point, kt_cursor *cursor);

// The paper's hypersphere test. The ball that a sample's bound spans holds no boundary; if the sign changes
// just beyond its foot, the ball touches the boundary there and the bound is the distance.
bool kt_field_confirms(const kt_field *field, const kt_sample *sample, kt_vec3 point, kt_cursor *cursor);

// Moves `point` onto a nearby part of the boundary. False if it finds none, and `point` is then unchanged.
bool kt_field_project(const kt_field *field, kt_vec3 *point, kt_cursor *cursor);

// How far a point that was projected there may be from the true boundary.
static inline double kt_field_doubt_at(const kt_field *field, kt_vec3 point) {
    return kt_field_measure(field, point, &(kt_cursor){.careful = true}).slack + kt_field_touch(field);
}

// A field of `size` bytes that starts as a copy of its operand's description; `operand` may be NULL.
// NULL when memory runs out.
kt_field *kt_field_new(kt_arena *arena, size_t size, kt_measure *measure, kt_field *operand);

#endif
