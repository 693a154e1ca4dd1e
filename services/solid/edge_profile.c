#include "services/solid/edge_profile.h"

#include "common/geometry/vec3.h"

enum {
    DEPTHS = 100, // tried, up to the deepest
    TILTS = 9,    // tried each way
    FEWEST_ON_FLAT = 12,
};

// In blurs, from the wedge's tip. Anything deeper is wide enough to be a region.
static const double DEEPEST = 2.5;
static const double TILT_STEP = 5 * KT_DEGREE;
// In blurs: a narrower flat has too few vertices that are not on its neighbours as well.
static const double NARROWEST = 0.7;
// In noises: a vertex farther off counts no more against a shape, and a flat that fits has a smaller RMS.
static const double OUTLIER = 4;
static const double FITTING = 1.4;
// The chi-square by which a shape must beat a simpler or likelier one: four standard deviations.
static const double CLEAR_LEAD = 16;

// How a wedge is blunted: by a circle that touches both sides, or by a line.
typedef struct {
    bool round;
    double depth;   // at which it crosses x
    kt_vec2 inward; // the line's unit normal
    double chi_square;
} blunting;

// Both distances are positive inside the wedge. `side` is the direction of its side at positive y.
static double from_sides(kt_vec2 side, kt_vec2 point) {
    return point.x * side.y - fabs(point.y) * side.x;
}

static double from_blunted(const blunting *shape, kt_vec2 side, kt_vec2 point) {
    if (!shape->round) {
        return fmin(from_sides(side, point),
                    kt_dot2(shape->inward, (kt_vec2){point.x - shape->depth, point.y}));
    }
    const double radius = shape->depth * side.y / (1 - side.y);
    const kt_vec2 spoke = {point.x - shape->depth - radius, fabs(point.y)};
    return kt_dot2(spoke, side) < 0 ? radius - kt_length2(spoke) : from_sides(side, point);
}

static blunting at_best_depth(const kt_edge_profile *profile, blunting shape) {
    const kt_vec2 side = kt_heading2(profile->half_angle);
    blunting best = {.chi_square = INFINITY};
    for (int step = 0; step <= DEPTHS; step++) {
        shape.depth = DEEPEST * profile->blur * step / DEPTHS;
        shape.chi_square = 0;
        for (size_t i = 0; i < profile->count && shape.chi_square < best.chi_square; i++) {
            const double miss = from_blunted(&shape, side, profile->points[i]) / profile->noise;
            shape.chi_square += fmin(miss * miss, OUTLIER * OUTLIER);
        }
        best = shape.chi_square < best.chi_square ? shape : best;
    }
    return best;
}

static blunting best_flat(const kt_edge_profile *profile) {
    const blunting even = at_best_depth(profile, (blunting){.inward = {1, 0}});
    blunting best = even;
    for (int step = -TILTS; step <= TILTS; step++) {
        // It must cut both sides.
        if (step != 0 && fabs(step * TILT_STEP) + profile->half_angle < M_PI / 2 - TILT_STEP) {
            const blunting tilted =
                at_best_depth(profile, (blunting){.inward = kt_heading2(step * TILT_STEP)});
            best = tilted.chi_square < best.chi_square ? tilted : best;
        }
    }
    return best.chi_square + CLEAR_LEAD < even.chi_square ? best : even;
}

static bool fits_its_vertices(const kt_edge_profile *profile, const blunting *flat) {
    const kt_vec2 side = kt_heading2(profile->half_angle);
    double squares = 0;
    double count = 0;
    for (size_t i = 0; i < profile->count; i++) {
        const double miss = from_blunted(flat, side, profile->points[i]);
        if (miss < from_sides(side, profile->points[i])) {
            squares += miss * miss;
            count++;
        }
    }
    return count >= FEWEST_ON_FLAT && squares < count * pow(FITTING * profile->noise, 2);
}

bool kt_edge_profile_find_flat(kt_vec2 ends[2], const kt_edge_profile *profile) {
    const blunting flat = best_flat(profile);
    for (int end = 0; end < 2; end++) {
        const kt_vec2 side = kt_heading2(end ? -profile->half_angle : profile->half_angle);
        ends[end] = kt_scale2(side, flat.depth * flat.inward.x / kt_dot2(side, flat.inward));
    }
    return kt_distance2(ends[0], ends[1]) > NARROWEST * profile->blur && fits_its_vertices(profile, &flat) &&
           flat.chi_square + CLEAR_LEAD < at_best_depth(profile, (blunting){.round = true}).chi_square;
}
