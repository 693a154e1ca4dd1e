// Meshers and scanners leave small triangles folded back on their neighbours, with next to nothing between.
// Round a true wall the two sides are separate sheets; round a knife edge or a pin they are one sheet, but
// each is a good part of it. Round a fold, one side is hardly there. That holds for a small pin on a large
// face too, but a pin has no crease where the sheet turns back.
#include "services/field/thickness.h"

enum {
    MOST_TRIANGLES = 128
};

// In spacings of the map.
#define THICKEST_FOLD 0.5
#define REACH 2.5

#define LEAST_SIDE 0.08 // of the sheet's area; the side of a pin has 0.28

typedef struct {
    uint32_t triangles[MOST_TRIANGLES];
    uint32_t count;
} sheet;

static bool holds(const sheet *near, uint32_t triangle) {
    bool found = false;
    for (uint32_t i = 0; i < near->count; i++) {
        found |= near->triangles[i] == triangle;
    }
    return found;
}

static void spread(sheet *near, const kt_manifold *part, kt_vec3 centre, double reach) {
    for (uint32_t i = 0; i < 3 * near->count && near->count < MOST_TRIANGLES; i++) {
        const uint32_t twin = part->twins[3 * near->triangles[i / 3] + i % 3];
        if (twin != KT_NONE && !holds(near, twin / 3) &&
            kt_triangle_nearest(&part->mesh, twin / 3, centre).distance < reach) {
            near->triangles[near->count++] = twin / 3;
        }
    }
}

// Roughly, and never more than a disc.
static double area_within(const kt_mesh *mesh, uint32_t triangle, double reach) {
    const double area = kt_triangle_area(mesh, triangle);
    const double width = 2 * area / fmax(kt_triangle_longest_side(mesh, triangle), reach);
    return fmin(area, reach * fmin(width, reach));
}

static bool has_crease(const sheet *near, const kt_manifold *part) {
    for (uint32_t i = 0; i < 3 * near->count; i++) {
        const uint32_t twin = part->twins[3 * near->triangles[i / 3] + i % 3];
        if (twin != KT_NONE &&
            kt_angle(kt_triangle_cross(&part->mesh, near->triangles[i / 3]),
                     kt_triangle_cross(&part->mesh, twin / 3)) > M_PI - KT_OPPOSITE_ANGLE) {
            return true;
        }
    }
    return false;
}

bool kt_gauge_is_fold(const kt_gauge *gauge, const kt_manifold *part, uint32_t near_triangle, double spacing,
                      bool noisy) {
    if (gauge->thickness > THICKEST_FOLD * spacing) {
        return false;
    }
    const double reach = REACH * spacing;
    sheet near = {{near_triangle}, 1};
    spread(&near, part, gauge->from, reach);
    if (!holds(&near, gauge->far_triangle)) {
        return false;
    }
    const kt_vec3 across = kt_unit(kt_sub(gauge->to, gauge->from));
    double whole = 0;
    double sides[2] = {0, 0};
    for (uint32_t i = 0; i < near.count; i++) {
        const double area = area_within(&part->mesh, near.triangles[i], reach);
        const double facing = kt_dot(kt_unit(kt_triangle_cross(&part->mesh, near.triangles[i])), across);
        whole += area;
        sides[facing > 0] += fabs(facing) > cos(KT_OPPOSITE_ANGLE) ? area : 0;
    }
    return gauge->thickness < gauge->uncertainty ||
           (fmin(sides[0], sides[1]) < LEAST_SIDE * whole && (noisy || has_crease(&near, part)));
}
