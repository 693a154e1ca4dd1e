// The boxes' faces divide space into cells, and the mesh is the walls between full and empty ones. A post
// takes the place of the level walls in a square around it.
#include "tests/support/block.h"

#include "common/core/memory.h"
#include "tests/support/require.h"

#define CLEARANCE 1.25

enum {
    MOST_CUTS = 4 * KT_BLOCK_MOST_ITEMS
};

typedef struct {
    const kt_block *block;
    double cuts[3][MOST_CUTS];
    int cut_counts[3];
    KT_LIST(kt_vec3) corners;
} mesher;

kt_post kt_post_blind(double x, double y, uint32_t sides, double radius, double from_z, double to_z) {
    return (kt_post){.x = x, .y = y, .sides = sides, .rings = {{radius, from_z}, {radius, to_z}}};
}

kt_post kt_post_through(double x, double y, uint32_t sides, double radius, double top_z, double bottom_z) {
    kt_post post = kt_post_blind(x, y, sides, radius, top_z, bottom_z);
    post.through = true;
    return post;
}

static void add_cut(mesher *self, int axis, double at) {
    double *cuts = self->cuts[axis];
    int place = 0;
    while (place < self->cut_counts[axis] && cuts[place] < at) {
        place++;
    }
    if (place == self->cut_counts[axis] || cuts[place] != at) {
        for (int i = self->cut_counts[axis]++; i > place; i--) {
            cuts[i] = cuts[i - 1];
        }
        cuts[place] = at;
    }
}

static int last_ring(const kt_post *post) {
    int last = 0;
    while (last + 1 < KT_POST_MOST_RINGS && post->rings[last + 1].radius > 0) {
        last++;
    }
    return last;
}

static double half_square(const kt_post *post) {
    return CLEARANCE * fmax(post->rings[0].radius, post->rings[last_ring(post)].radius);
}

static bool is_full(const kt_block *block, kt_vec3 point) {
    bool full = false;
    for (int i = 0; i < KT_BLOCK_MOST_ITEMS; i++) {
        full = kt_box_holds(block->boxes[i].box, (kt_box){point, point})
                   ? block->boxes[i].operation == KT_PART_ADD
                   : full;
    }
    return full;
}

static bool is_under_post(const kt_block *block, kt_vec3 point) {
    bool under = false;
    for (const kt_post *post = block->posts; post < block->posts + KT_BLOCK_MOST_ITEMS && post->sides > 0;
         post++) {
        under =
            under ||
            (fmax(fabs(point.x - post->x), fabs(point.y - post->y)) < half_square(post) &&
             (point.z == post->rings[0].z || (post->through && point.z == post->rings[last_ring(post)].z)));
    }
    return under;
}

static void add_triangle(mesher *self, kt_vec3 a, kt_vec3 b, kt_vec3 c, bool reversed) {
    KT_REQUIRE(KT_PUSH(&self->corners, a) && KT_PUSH(&self->corners, reversed ? c : b) &&
               KT_PUSH(&self->corners, reversed ? b : c));
}

// From coordinates along `axis` and the two after it.
static kt_vec3 point_from(int axis, double along, double first, double second) {
    const double values[] = {along, first, second};
    return (kt_vec3){values[(3 - axis) % 3], values[(4 - axis) % 3], values[(5 - axis) % 3]};
}

static void add_walls(mesher *self, int axis, double at) {
    const double *us = self->cuts[(axis + 1) % 3];
    const double *vs = self->cuts[(axis + 2) % 3];
    for (int i = 0; i + 1 < self->cut_counts[(axis + 1) % 3]; i++) {
        for (int k = 0; k + 1 < self->cut_counts[(axis + 2) % 3]; k++) {
            const double u = (us[i] + us[i + 1]) / 2;
            const double v = (vs[k] + vs[k + 1]) / 2;
            const bool beyond = is_full(self->block, point_from(axis, nextafter(at, INFINITY), u, v));
            if (beyond != is_full(self->block, point_from(axis, nextafter(at, -INFINITY), u, v)) &&
                !(axis == 2 && is_under_post(self->block, point_from(axis, at, u, v)))) {
                const kt_vec3 low = point_from(axis, at, us[i], vs[k]);
                const kt_vec3 high = point_from(axis, at, us[i + 1], vs[k + 1]);
                add_triangle(self, low, point_from(axis, at, us[i + 1], vs[k]), high, beyond);
                add_triangle(self, low, high, point_from(axis, at, us[i], vs[k + 1]), beyond);
            }
        }
    }
}

static kt_vec3 ring_corner(const kt_post *post, kt_ring ring, uint32_t corner) {
    const double angle = post->turn + 2 * M_PI * ((corner == post->sides ? 0 : corner) + 0.5) / post->sides;
    return (kt_vec3){post->x + ring.radius * cos(angle), post->y + ring.radius * sin(angle), ring.z};
}

// The cuts' crossings on the post's square, anticlockwise.
static int list_square(kt_vec3 *points, const mesher *self, const kt_post *post, double z) {
    const double half = half_square(post);
    const double middles[] = {post->x, post->y};
    int count = 0;
    for (int side = 0; side < 4; side++) {
        const int axis = side % 2;
        const double sense = side < 2 ? 1 : -1;
        const double fixed = middles[1 - axis] + (side == 1 || side == 2 ? half : -half);
        for (int i = 0; i < self->cut_counts[axis]; i++) {
            const double at = self->cuts[axis][side < 2 ? i : self->cut_counts[axis] - 1 - i];
            if (at >= middles[axis] - half && at <= middles[axis] + half &&
                at != middles[axis] + sense * half) {
                points[count++] = axis ? (kt_vec3){fixed, at, z} : (kt_vec3){at, fixed, z};
            }
        }
    }
    return count;
}

// Each edge of the square is joined to the ring's corner that reaches farthest towards it.
static void add_collar(mesher *self, const kt_post *post, kt_ring ring, bool reversed) {
    kt_vec3 square[4 * MOST_CUTS + 1];
    const int count = list_square(square, self, post, ring.z);
    uint32_t corners[4 * MOST_CUTS] = {0};
    for (int i = 0; i < count; i++) {
        const kt_vec3 along = kt_unit(kt_sub(square[(i + 1) % count], square[i]));
        const kt_vec3 outward = {along.y + 1e-6 * along.x, 1e-6 * along.y - along.x,
                                 0}; // breaks ties one way
        for (uint32_t k = 1; k < post->sides; k++) {
            const kt_vec3 gain = kt_sub(ring_corner(post, ring, k), ring_corner(post, ring, corners[i]));
            corners[i] = kt_dot(gain, outward) > 0 ? k : corners[i];
        }
    }
    for (int i = 0; i < count; i++) {
        const kt_vec3 end = square[(i + 1) % count];
        add_triangle(self, square[i], end, ring_corner(post, ring, corners[i]), reversed);
        for (uint32_t k = corners[i]; k != corners[(i + 1) % count]; k = k + 1 == post->sides ? 0 : k + 1) {
            add_triangle(self, ring_corner(post, ring, k), end, ring_corner(post, ring, k + 1), reversed);
        }
    }
}

static void add_post(mesher *self, const kt_post *post) {
    const int last = last_ring(post);
    add_collar(self, post, post->rings[0], false);
    for (uint32_t k = 0; k < post->sides; k++) {
        for (const kt_ring *ring = post->rings; ring < post->rings + last; ring++) {
            add_triangle(self, ring_corner(post, ring[0], k), ring_corner(post, ring[0], k + 1),
                         ring_corner(post, ring[1], k + 1), false);
            add_triangle(self, ring_corner(post, ring[0], k), ring_corner(post, ring[1], k + 1),
                         ring_corner(post, ring[1], k), false);
        }
        if (!post->through) {
            add_triangle(self, ring_corner(post, post->rings[last], k),
                         ring_corner(post, post->rings[last], k + 1),
                         (kt_vec3){post->x, post->y, post->rings[last].z}, false);
        }
    }
    if (post->through) {
        add_collar(self, post, post->rings[last], true);
    }
}

// Volatile, so that no optimiser drops the rounding.
static double in_single_precision(double value) {
    const volatile float rounded = (float)value;
    return rounded;
}

kt_mesh kt_block_mesh(const kt_block *block, const kt_transform *pose) {
    mesher self = {.block = block};
    for (int i = 0; i < KT_BLOCK_MOST_ITEMS; i++) {
        const kt_post *post = &block->posts[i];
        const kt_vec3 ends[] = {block->boxes[i].box.low, block->boxes[i].box.high};
        for (int end = 0; end < 2; end++) {
            add_cut(&self, 0, ends[end].x);
            add_cut(&self, 1, ends[end].y);
            add_cut(&self, 2, ends[end].z);
            add_cut(&self, 0, post->x + (end ? 1 : -1) * half_square(post));
            add_cut(&self, 1, post->y + (end ? 1 : -1) * half_square(post));
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < self.cut_counts[axis]; i++) {
            add_walls(&self, axis, self.cuts[axis][i]);
        }
    }
    for (int i = 0; i < KT_BLOCK_MOST_ITEMS && block->posts[i].sides > 0; i++) {
        add_post(&self, &block->posts[i]);
    }
    const uint32_t count = (uint32_t)self.corners.count;
    kt_mesh mesh = {self.corners.items, KT_NEW(kt_triangle, count / 3), count, count / 3};
    KT_REQUIRE(mesh.triangles != NULL);
    for (uint32_t i = 0; i < count; i++) {
        mesh.triangles[i / 3].corners[i % 3] = i;
    }
    kt_transform_mesh(&mesh, pose);
    for (kt_vec3 *vertex = mesh.vertices; vertex < mesh.vertices + count; vertex++) {
        *vertex = (kt_vec3){in_single_precision(vertex->x), in_single_precision(vertex->y),
                            in_single_precision(vertex->z)};
    }
    return mesh;
}

kt_block kt_block_of_ten(void) {
    return (kt_block){.boxes = {{KT_PART_ADD, {{0, 0, 0}, {120, 80, 20}}},
                                {KT_PART_CUT, {{64, 0, 12}, {72, 80, 20}}},
                                {KT_PART_CUT, {{110, 0, 14}, {120, 80, 20}}}},
                      .posts = {kt_post_through(15, 20, 4, 6, 20, 0), kt_post_through(15, 58, 24, 5, 20, 0),
                                kt_post_through(90, 20, 24, 5, 20, 0), kt_post_blind(44, 20, 6, 8, 20, 30),
                                kt_post_blind(90, 58, 24, 7, 20, 26), kt_post_blind(44, 50, 4, 7, 20, 13),
                                kt_post_blind(44, 70, 24, 4, 20, 15)}};
}
