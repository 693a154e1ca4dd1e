#include "services/solid/patches.h"

#include "common/geometry/box.h"
#include "common/geometry/linear.h"
#include "services/solid/patch_fit.h"

enum {
    FEWEST_TO_DIVIDE = 8, // triangles
    SMALL_PIECE = 10,
    MOST_DIVISIONS = 24,
};

// A field's slope is limited to this, so that its chart keeps the shape of its boundary.
static const double STEEPEST = 62 * KT_DEGREE;
// In slacks: the farthest that a patch may leave the scan.
static const double PATCH_REACH = 2.2;

typedef struct {
    kt_layout *layout;
    kt_vec3 *normals; // per unfitted triangle, smoothed
} cover;

static bool is_unfitted(const kt_layout *layout, uint32_t triangle) {
    return kt_carrier_under(layout, triangle)->kind == KT_CARRIER_UNFITTED;
}

static bool smooth_normals(const cover *work, kt_triangle_span triangles) {
    const kt_layout *layout = work->layout;
    kt_vec3 *sums = KT_NEW(kt_vec3, triangles.count);
    for (size_t i = 0; i < triangles.count; i++) {
        work->normals[triangles.items[i]] = kt_triangle_cross(&layout->mesh, triangles.items[i]);
    }
    for (int pass = 0; sums && pass < (layout->crisp ? 0 : 3); pass++) {
        for (size_t i = 0; i < triangles.count; i++) {
            sums[i] = work->normals[triangles.items[i]];
            for (uint32_t side = 0; side < 3; side++) {
                sums[i] =
                    kt_add(sums[i], work->normals[kt_layout_beside(layout, 3 * triangles.items[i] + side)]);
            }
        }
        for (size_t i = 0; i < triangles.count; i++) {
            work->normals[triangles.items[i]] = sums[i];
        }
    }
    for (size_t i = 0; i < triangles.count; i++) {
        work->normals[triangles.items[i]] = kt_unit(work->normals[triangles.items[i]]);
    }
    free(sums);
    return sums != NULL;
}

static kt_vec3 mean_normal(const cover *work, kt_triangle_span triangles) {
    kt_vec3 sum = {0, 0, 0};
    for (uint32_t i = 0; i < triangles.count; i++) {
        sum = kt_add(sum, work->normals[triangles.items[i]]);
    }
    return kt_unit(sum);
}

// The axis of nearly the narrowest cone round the normals, by stepping towards the farthest. Returns its
// half angle.
static double enclose_normals(kt_vec3 *axis, const cover *work, kt_triangle_span triangles) {
    kt_vec3 centre = mean_normal(work, triangles);
    double best = -1;
    *axis = centre;
    for (int step = 0; step < 24; step++) {
        double least = 1;
        kt_vec3 farthest = centre;
        for (uint32_t i = 0; i < triangles.count; i++) {
            const kt_vec3 normal = work->normals[triangles.items[i]];
            if (kt_dot(normal, centre) < least && kt_dot(normal, normal) > 0) {
                least = kt_dot(normal, centre);
                farthest = normal;
            }
        }
        *axis = least > best ? centre : *axis;
        best = fmax(best, least);
        centre = kt_unit(kt_add_scaled(centre, farthest, 1.0 / (step + 6)));
    }
    return kt_length(*axis) > 0 ? acos(fmin(best, 1)) : M_PI;
}

// Finds an axis over which nearly all of the triangles are gentle; the fit has the last word on a few folds.
static bool find_axis(kt_vec3 *axis, const cover *work, kt_triangle_span triangles) {
    if (enclose_normals(axis, work, triangles) <= STEEPEST) {
        return true;
    }
    *axis = mean_normal(work, triangles);
    uint32_t steep = 0;
    for (uint32_t i = 0; i < triangles.count; i++) {
        steep += kt_dot(work->normals[triangles.items[i]], *axis) < cos(STEEPEST);
    }
    return kt_length(*axis) > 0 &&
           steep <= (work->layout->crisp ? 0 : fmin(1 + 0.05 * triangles.count, FEWEST_TO_DIVIDE));
}

static bool try_patch(kt_layout *layout, kt_triangle_span triangles, const kt_patch_samples *samples,
                      kt_vec3 axis, double reach, bool *done) {
    kt_chart chart;
    double worst;
    *done = false;
    if (!kt_patch_fit(&chart, &worst, layout, samples, axis)) {
        return false;
    }
    if (!(worst <= reach)) {
        free(chart.field.heights);
        return true;
    }
    *done = true;
    return kt_layout_add_carrier(layout, triangles, (kt_carrier){KT_CARRIER_PATCH, chart, KT_NONE});
}

// A triangle as the division sees it. Its place keeps the dividing line smooth where normals hardly change.
typedef struct {
    kt_vec3 normal, place;
} feature;

static double feature_distance(feature a, feature b) {
    const kt_vec3 turn = kt_sub(a.normal, b.normal);
    const kt_vec3 move = kt_sub(a.place, b.place);
    return kt_dot(turn, turn) + kt_dot(move, move);
}

static void describe(feature *features, const cover *work, kt_triangle_span triangles, double place_weight) {
    kt_box bounds = kt_box_empty();
    for (uint32_t i = 0; i < triangles.count; i++) {
        features[i] = (feature){work->normals[triangles.items[i]],
                                kt_triangle_centre(&work->layout->mesh, triangles.items[i])};
        bounds = kt_box_add(bounds, features[i].place);
    }
    const double scale = place_weight / fmax(kt_box_diagonal(bounds), work->layout->blur);
    for (uint32_t i = 0; i < triangles.count; i++) {
        features[i].place = kt_scale(kt_sub(features[i].place, bounds.low), scale);
    }
}

// Two-means, from two features that are far apart. Leaves the second cluster in `second`.
static void cluster(kt_indices *second, const feature *features, kt_triangle_span triangles) {
    feature centres[2] = {features[0], features[0]};
    for (int k = 0; k < 2; k++) {
        const feature from = centres[1 - k];
        for (uint32_t i = 0; i < triangles.count; i++) {
            centres[k] = feature_distance(features[i], from) > feature_distance(centres[k], from)
                             ? features[i]
                             : centres[k];
        }
    }
    for (int pass = 0; pass < 8; pass++) {
        feature sums[2] = {0};
        second->count = 0;
        for (uint32_t i = 0; i < triangles.count; i++) {
            const bool far =
                feature_distance(features[i], centres[1]) < feature_distance(features[i], centres[0]);
            sums[far] = (feature){kt_add(sums[far].normal, features[i].normal),
                                  kt_add(sums[far].place, features[i].place)};
            second->items[second->count] = triangles.items[i];
            second->count += far;
        }
        for (int k = 0; k < 2; k++) {
            const double share = 1 / fmax((double)(k ? second->count : triangles.count - second->count), 1);
            centres[k] = (feature){kt_scale(sums[k].normal, share), kt_scale(sums[k].place, share)};
        }
    }
}

// A triangle with two neighbours in the other half joins them.
static void smooth_division(kt_layout *layout, kt_triangle_span triangles, uint32_t first_label) {
    for (int pass = 0; pass < 3; pass++) {
        for (uint32_t i = 0; i < triangles.count; i++) {
            uint32_t *label = &layout->labels[triangles.items[i]];
            const uint32_t other = *label == first_label ? first_label + 1 : first_label;
            int votes = 0;
            for (uint32_t side = 0; side < 3; side++) {
                const uint32_t beside =
                    layout->labels[kt_layout_beside(layout, 3 * triangles.items[i] + side)];
                votes += (beside == other) - (beside == *label);
            }
            *label = votes > 0 ? other : *label;
        }
    }
}

static bool divide(const cover *work, kt_triangle_span triangles, bool by_normals) {
    kt_layout *layout = work->layout;
    const uint32_t first_label = (uint32_t)layout->carriers.count;
    feature *features = KT_NEW(feature, triangles.count);
    kt_indices second = {KT_NEW(uint32_t, triangles.count), 0, triangles.count};
    bool ok = features && second.items;
    if (ok) {
        describe(features, work, triangles, by_normals ? 1.5 : 5);
        cluster(&second, features, triangles);
        // A fold that is split off alone would only be gathered up again.
        if (second.count < SMALL_PIECE || triangles.count - second.count < SMALL_PIECE) {
            describe(features, work, triangles, 20);
            cluster(&second, features, triangles);
        }
        const kt_carrier half = {.kind = KT_CARRIER_UNFITTED, .region = KT_NONE};
        ok = kt_layout_add_carrier(layout, triangles, half) &&
             kt_layout_add_carrier(layout, (kt_triangle_span){second.items, (uint32_t)second.count}, half);
    }
    if (ok && !layout->crisp) {
        smooth_division(layout, triangles, first_label);
    }
    free(features);
    free(second.items);
    return ok;
}

static bool cover_group(const cover *work, kt_triangle_span triangles, bool last_try) {
    kt_layout *layout = work->layout;
    const bool divisible =
        !last_try && triangles.count >= (layout->crisp ? 2 * SMALL_PIECE : FEWEST_TO_DIVIDE);
    kt_vec3 axis;
    const bool steep = !find_axis(&axis, work, triangles);
    kt_patch_samples samples = {0};
    bool done = false;
    const bool ok =
        steep || (kt_patch_sample(&samples, layout, triangles) &&
                  try_patch(layout, triangles, &samples, axis, PATCH_REACH * layout->slack, &done));
    free(samples.points.items);
    if (ok && !done && !divisible) {
        kt_layout_assign(layout, triangles, KT_LABEL_FACETS);
    }
    return ok && (done || !divisible || divide(work, triangles, steep));
}

// A crumb that a division has left goes to a larger unfitted neighbour.
static bool gather_crumbs(kt_layout *layout, const kt_groups *groups) {
    bool changed = false;
    for (uint32_t group = 0; group < groups->count; group++) {
        const kt_triangle_span members = kt_group_members(groups, group);
        if (members.count >= SMALL_PIECE || !is_unfitted(layout, members.items[0])) {
            continue;
        }
        for (uint32_t i = 0; i < 3 * members.count; i++) {
            const uint32_t neighbour = kt_layout_beside(layout, 3 * members.items[i / 3] + i % 3);
            if (is_unfitted(layout, neighbour) &&
                kt_group_members(groups, groups->group_of[neighbour]).count >= 4 * SMALL_PIECE) {
                kt_layout_assign(layout, members, layout->labels[neighbour]);
                changed = true;
                break;
            }
        }
    }
    return changed;
}

static bool cover_level(const cover *work, bool last_try, bool *found) {
    kt_layout *layout = work->layout;
    kt_arena arena = {0};
    kt_groups groups;
    bool ok = kt_layout_group(&groups, &arena, layout);
    if (ok && !layout->crisp && gather_crumbs(layout, &groups)) {
        kt_arena_free(&arena);
        ok = kt_layout_group(&groups, &arena, layout);
    }
    *found = false;
    for (uint32_t group = 0; ok && group < groups.count; group++) {
        const kt_triangle_span members = kt_group_members(&groups, group);
        if (is_unfitted(layout, members.items[0])) {
            ok = cover_group(work, members, last_try);
            *found |= is_unfitted(layout, members.items[0]);
        }
    }
    kt_arena_free(&arena);
    return ok;
}

bool kt_patches_cover(kt_layout *layout, bool *covered) {
    kt_indices unfitted = {0};
    bool ok = true;
    for (uint32_t triangle = 0; ok && triangle < layout->surface_count; triangle++) {
        ok = !is_unfitted(layout, triangle) || KT_PUSH(&unfitted, triangle);
    }
    bool pending = unfitted.count > 0;
    *covered = pending;
    const cover work = {layout, KT_NEW(kt_vec3, pending ? layout->mesh.triangle_count : 0)};
    ok = ok && work.normals &&
         smooth_normals(&work, (kt_triangle_span){unfitted.items, (uint32_t)unfitted.count});
    for (int level = 0; ok && pending; level++) {
        ok = cover_level(&work, level == MOST_DIVISIONS, &pending);
    }
    free(work.normals);
    free(unfitted.items);
    return ok;
}

bool kt_patches_try_one(kt_layout *layout, kt_triangle_span triangles, double reach, bool *done) {
    const cover work = {layout, KT_NEW(kt_vec3, layout->mesh.triangle_count)};
    kt_patch_samples samples = {0};
    kt_vec3 axis;
    *done = false;
    const bool ok =
        work.normals && smooth_normals(&work, triangles) &&
        (!find_axis(&axis, &work, triangles) || (kt_patch_sample(&samples, layout, triangles) &&
                                                 try_patch(layout, triangles, &samples, axis, reach, done)));
    free(samples.points.items);
    free(work.normals);
    return ok;
}

static bool sample_edges(kt_patch_samples *samples, const kt_network *network, const kt_face *face) {
    for (uint32_t loop = 0; loop < face->loop_count; loop++) {
        kt_side side = face->loops[loop];
        do {
            const kt_chain *chain = &network->chains[side / 2];
            const kt_curve *curve = &chain->curve;
            const int steps = chain->collapsed
                                  ? 0
                                  : 1 + (int)((curve->end - curve->start) / (0.7 * network->layout->spacing));
            for (int i = 0; i < steps; i++) {
                const double share = (i + (double)(side % 2)) / steps;
                if (!KT_PUSH(&samples->points,
                             kt_curve_point(curve, curve->start + (curve->end - curve->start) * share))) {
                    return false;
                }
            }
            side = network->next_side[side];
        } while (side != face->loops[loop]);
    }
    return true;
}

bool kt_patches_draw_to_edges(kt_layout *layout, kt_network *network) {
    bool ok = true;
    for (uint32_t number = 0; ok && number < network->face_count; number++) {
        kt_face *face = &network->faces[number];
        if (kt_face_carrier(network, number)->kind != KT_CARRIER_PATCH) {
            continue;
        }
        kt_patch_samples samples = {0};
        bool done = false;
        ok =
            kt_patch_sample(&samples, layout, face->triangles) && sample_edges(&samples, network, face) &&
            try_patch(layout, face->triangles, &samples, kt_face_carrier(network, number)->chart.surface.axis,
                      2 * PATCH_REACH * layout->slack, &done);
        face->label = layout->labels[face->triangles.items[0]];
        free(samples.points.items);
    }
    return ok;
}
