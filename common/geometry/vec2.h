// Points, directions and upright rectangles in a plane.
#ifndef KATACHI_GEOMETRY_VEC2_H
#define KATACHI_GEOMETRY_VEC2_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    double x, y;
} kt_vec2;

static inline kt_vec2 kt_add2(kt_vec2 a, kt_vec2 b) {
    return (kt_vec2){a.x + b.x, a.y + b.y};
}

static inline kt_vec2 kt_sub2(kt_vec2 a, kt_vec2 b) {
    return (kt_vec2){a.x - b.x, a.y - b.y};
}

static inline kt_vec2 kt_scale2(kt_vec2 a, double factor) {
    return (kt_vec2){a.x * factor, a.y * factor};
}

// a + factor * b
static inline kt_vec2 kt_add_scaled2(kt_vec2 a, kt_vec2 b, double factor) {
    return kt_add2(a, kt_scale2(b, factor));
}

static inline kt_vec2 kt_between2(kt_vec2 a, kt_vec2 b, double fraction) {
    return kt_add_scaled2(a, kt_sub2(b, a), fraction);
}

static inline double kt_dot2(kt_vec2 a, kt_vec2 b) {
    return a.x * b.x + a.y * b.y;
}

// Positive when `b` lies anticlockwise of `a`.
static inline double kt_cross2(kt_vec2 a, kt_vec2 b) {
    return a.x * b.y - a.y * b.x;
}

static inline double kt_length2(kt_vec2 a) {
    return sqrt(kt_dot2(a, a));
}

static inline double kt_distance2(kt_vec2 a, kt_vec2 b) {
    return kt_length2(kt_sub2(a, b));
}

// The zero vector stays zero.
static inline kt_vec2 kt_unit2(kt_vec2 a) {
    const double length = kt_length2(a);
    return length > 0 ? (kt_vec2){a.x / length, a.y / length} : a;
}

// A quarter turn anticlockwise.
static inline kt_vec2 kt_left2(kt_vec2 a) {
    return (kt_vec2){-a.y, a.x};
}

static inline kt_vec2 kt_heading2(double radians) {
    return (kt_vec2){cos(radians), sin(radians)};
}

// Radians from `a` to `b`, anticlockwise, -pi to pi.
static inline double kt_turn2(kt_vec2 a, kt_vec2 b) {
    return atan2(kt_cross2(a, b), kt_dot2(a, b));
}

// x for 0, y for 1.
static inline double kt_part2(kt_vec2 a, int index) {
    return index ? a.y : a.x;
}

typedef struct {
    kt_vec2 low, high;
} kt_rect;

static inline kt_rect kt_rect_empty(void) {
    return (kt_rect){{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
}

static inline kt_rect kt_rect_join(kt_rect a, kt_rect b) {
    return (kt_rect){{a.low.x < b.low.x ? a.low.x : b.low.x, a.low.y < b.low.y ? a.low.y : b.low.y},
                     {a.high.x > b.high.x ? a.high.x : b.high.x, a.high.y > b.high.y ? a.high.y : b.high.y}};
}

static inline kt_rect kt_rect_add(kt_rect rect, kt_vec2 point) {
    return kt_rect_join(rect, (kt_rect){point, point});
}

static inline kt_rect kt_rect_grow(kt_rect rect, double margin) {
    return (kt_rect){{rect.low.x - margin, rect.low.y - margin},
                     {rect.high.x + margin, rect.high.y + margin}};
}

static inline kt_vec2 kt_rect_size(kt_rect rect) {
    return kt_sub2(rect.high, rect.low);
}

static inline double kt_rect_longer_side(kt_rect rect) {
    return fmax(rect.high.x - rect.low.x, rect.high.y - rect.low.y);
}

static inline bool kt_rect_holds(kt_rect outer, kt_rect inner) {
    return outer.low.x <= inner.low.x && outer.low.y <= inner.low.y && outer.high.x >= inner.high.x &&
           outer.high.y >= inner.high.y;
}

static inline bool kt_rect_meets(kt_rect a, kt_rect b) {
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

#endif
