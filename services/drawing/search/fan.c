#include "services/drawing/search/fan.h"

#define PROBE 200       // tolerances: far enough to measure curvature, and well within the smallest radius
#define SAME_ANGLE 1e-5 // radians

typedef struct {
    double angle; // of the direction in which it leaves, 0 to pi
    double bend;  // curvature towards greater angles
    bool outside_follows;
} blade;

// Surfaces of different curvature that cross at so small an angle are within the tolerance of touching.
static bool touch(const blade *a, const blade *b, double tolerance) {
    return fabs(a->angle - b->angle) <= SAME_ANGLE + 2 * sqrt(2 * tolerance * fabs(a->bend - b->bend));
}

static bool precedes(const blade *a, const blade *b, int half, double tolerance) {
    return touch(a, b, tolerance) && a->bend != b->bend ? (a->bend < b->bend) != half : a->angle < b->angle;
}

kt_fan kt_fan_at(kt_vec3 point, kt_vec3 tangent, const kt_surface *surfaces, int count, double tolerance) {
    // Angles count from a direction that no face of a real part takes.
    const kt_vec3 zero = kt_unit(kt_reject((kt_vec3){0.5377, 0.7219, 0.3343}, tangent));
    const kt_vec3 quarter = kt_cross(tangent, zero);
    const double probe = PROBE * tolerance;
    blade blades[KT_MOST_AT_EDGE];
    for (int i = 0; i < count; i++) {
        kt_vec3 normal;
        const double distance = kt_surface_probe(&surfaces[i], point, &normal);
        kt_vec3 leaving = kt_cross(normal, tangent); // with the outside following it
        blades[i].outside_follows = kt_dot(leaving, quarter) > 0;
        leaving = kt_scale(leaving, blades[i].outside_follows ? 1 : -1);
        blades[i].angle = atan2(kt_dot(leaving, quarter), kt_dot(leaving, zero));
        const double rise =
            surfaces[i].kind == KT_SURFACE_PLANE
                ? 0
                : kt_surface_distance(&surfaces[i], kt_add_scaled(point, leaving, probe)) +
                      kt_surface_distance(&surfaces[i], kt_add_scaled(point, leaving, -probe)) - 2 * distance;
        blades[i].bend = (blades[i].outside_follows ? -rise : rise) / (probe * probe);
    }
    kt_fan fan = {.count = count};
    uint8_t headings[KT_MOST_AT_EDGE] = {0};
    uint32_t outside = 0;
    for (int i = 0; i < count; i++) {
        outside |= (uint32_t)!blades[i].outside_follows << i;
    }
    for (int half = 0; half < 2; half++) {
        uint8_t *order = fan.order + half * count;
        for (int i = 0; i < count; i++) {
            int at = i;
            for (; at > 0 && precedes(&blades[i], &blades[order[at - 1]], half, tolerance); at--) {
                order[at] = order[at - 1];
            }
            order[at] = (uint8_t)i;
        }
        for (int at = 0; at < count; at++) {
            if (half == 0 && at > 0) {
                headings[order[at]] =
                    (uint8_t)(headings[order[at - 1]] +
                              (touch(&blades[order[at - 1]], &blades[order[at]], tolerance) ? 0 : 2));
            }
            outside ^= 1U << order[at];
            fan.outside[half * count + at] = outside;
            fan.angles[half * count + at] = (float)(blades[order[at]].angle + half * M_PI);
            fan.headings[half * count + at] = (uint8_t)(headings[order[at]] + half);
        }
    }
    return fan;
}
