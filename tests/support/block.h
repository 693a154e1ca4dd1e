// Machined blocks as exact meshes: boxes added and cut, and upright posts and bores of any number of sides.
#ifndef KATACHI_TESTS_SUPPORT_BLOCK_H
#define KATACHI_TESTS_SUPPORT_BLOCK_H

#include "tests/support/part.h"

enum {
    KT_BLOCK_MOST_ITEMS = 12,
    KT_POST_MOST_RINGS = 12
};

typedef struct {
    double radius, z;
} kt_ring;

// Rings about an upright axis, each joined to the next. The first lies in a level face that looks up, with a
// quarter of the greatest radius clear around that. The last is capped, or if `through` lies in a face that
// looks down. The list ends at a radius of 0.
typedef struct {
    double x, y;
    uint32_t sides;
    double turn; // radians
    bool through;
    kt_ring rings[KT_POST_MOST_RINGS];
} kt_post;

typedef struct {
    kt_part_operation operation;
    kt_box box;
} kt_block_box;

// Each list ends at its first zeroed entry. Later boxes override earlier ones.
typedef struct {
    kt_block_box boxes[KT_BLOCK_MOST_ITEMS];
    kt_post posts[KT_BLOCK_MOST_ITEMS];
} kt_block;

kt_post kt_post_blind(double x, double y, uint32_t sides, double radius, double from_z, double to_z);
kt_post kt_post_through(double x, double y, uint32_t sides, double radius, double top_z, double bottom_z);

// Unwelded triangles, rounded to single precision as in an STL file after `pose` is applied.
kt_mesh kt_block_mesh(const kt_block *block, const kt_transform *pose);

// 120 x 80 x 20 mm, with no symmetry and ten features: the base, a slot, a step, two bosses, three holes and
// two pockets. Its first post is a square hole of radius 6 at (15, 20).
kt_block kt_block_of_ten(void);

#endif
