#include "services/segmentation/coaxial.h"

// A strip of a cylinder faces away from the axis within this, and lies on it nearly as well as on its own
// surface: within this much chi-squared.
static const double COSINE_OF_RADIAL = 0.995;
static const double MOST_LOSS = 16;

// A pool is curved when its gain is this, and two deviations of what chance gives, above nothing.
static const double LEAST_GAIN = 4;

enum {
    MOST_AXES = 12,
    LEAST_FOR_AXIS = 200, // vertices
    STRIP_SAMPLES = 512,
};

typedef struct {
    uint32_t patch;
    kt_surface cylinder;
    double weight;
    // The chi-squared by which the cylinder beats a plane, the plane's two extra parameters allowed for.
    double gain;
} strip;

static bool judge_strip(strip *s, const kt_partition *partition, uint32_t patch, kt_axis axis) {
    const kt_surface *own = kt_patch_surface(partition, patch);
    const kt_indices members = kt_patch_members(partition, patch);
    const kt_vec3 point = partition->graph->points[members.items[members.count / 2]];
    const double facing =
        kt_dot(kt_surface_normal(own, point), kt_unit(kt_reject(kt_sub(point, axis.point), axis.direction)));
    if ((own->kind != KT_SURFACE_PLANE && own->kind != KT_SURFACE_CYLINDER) ||
        fabs(facing) < COSINE_OF_RADIAL) {
        return false;
    }
    kt_sample_buffer buffer;
    buffer.count = 0;
    kt_take_samples(&buffer, partition->graph, members, STRIP_SAMPLES, NULL);
    const kt_samples samples = kt_keep_inliers(&buffer, own, partition->scatter.deviation, false);
    kt_surface plane;
    *s = (strip){.patch = patch, .weight = members.count};
    if (!kt_fit_start(&plane, KT_SURFACE_PLANE, samples) ||
        !kt_fit_around(&s->cylinder, KT_SURFACE_CYLINDER, axis, samples)) {
        return false;
    }
    s->cylinder.concave = facing < 0;
    const double variance = pow(partition->scatter.deviation, 2);
    const double misfit = kt_fit_squares(&s->cylinder, samples) / variance;
    s->gain = kt_fit_squares(&plane, samples) / variance - misfit + 2;
    return misfit < kt_fit_squares(own, samples) / variance + MOST_LOSS;
}

static int by_radius(const void *a, const void *b) {
    const strip *x = a;
    const strip *y = b;
    const double radii[] = {x->cylinder.concave ? -x->cylinder.radius : x->cylinder.radius,
                            y->cylinder.concave ? -y->cylinder.radius : y->cylinder.radius};
    return radii[0] != radii[1] ? (radii[0] > radii[1] ? 1 : -1)
                                : (x->patch > y->patch) - (x->patch < y->patch);
}

static void judge_pool(kt_partition *partition, const strip *pool, size_t count) {
    double gain = 0;
    for (size_t i = 0; i < count; i++) {
        gain += pool[i].gain;
    }
    if (gain <= (LEAST_GAIN + 4 * sqrt((double)count)) *
                    kt_markup(partition->scatter, (size_t)fmin(pool->weight, STRIP_SAMPLES))) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        partition->patches.items[pool[i].patch].surface = pool[i].cylinder;
        kt_give_patch(partition, pool[i].patch, pool[i].patch);
    }
}

static void pool_around(kt_partition *partition, strip *strips, uint32_t donor) {
    const kt_surface *surface = kt_patch_surface(partition, donor);
    const kt_axis axis = {surface->point, surface->axis};
    size_t count = 0;
    for (uint32_t p = 0; p < partition->patches.count; p++) {
        count += partition->patches.items[p].count < partition->patches.items[donor].count &&
                 judge_strip(&strips[count], partition, p, axis);
    }
    qsort(strips, count, sizeof *strips, by_radius);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && strips[end].cylinder.concave == strips[first].cylinder.concave &&
               fabs(strips[end].cylinder.radius - strips[first].cylinder.radius) <=
                   partition->scatter.deviation) {
            end++;
        }
        judge_pool(partition, strips + first, end - first);
    }
}

void kt_pool_coaxial_patches(kt_partition *partition) {
    strip *strips = KT_NEW(strip, partition->patches.count);
    partition->failed |= !strips;
    uint32_t larger = UINT32_MAX;
    for (int axes = 0; axes < MOST_AXES && strips; axes++) {
        uint32_t donor = KT_NONE;
        uint32_t largest = LEAST_FOR_AXIS;
        for (uint32_t p = 0; p < partition->patches.count; p++) {
            const kt_patch *patch = &partition->patches.items[p];
            if (patch->surface.kind >= KT_SURFACE_CYLINDER && patch->count > largest &&
                patch->count < larger) {
                donor = p;
                largest = patch->count;
            }
        }
        if (donor == KT_NONE) {
            break;
        }
        pool_around(partition, strips, donor);
        larger = largest;
    }
    free(strips);
}
