#include "services/comparison/inspection/areas.h"

#include "common/core/disjoint_sets.h"
#include "common/core/sort.h"

enum {
    NEIGHBOURHOOD = 9, // with the point itself
    FEWEST_IN_A_SCRATCH = 3,
    FEWEST_IN_AN_AREA = 5,
    MOST_TRIALS = 500
};

// Deviations of the noise beyond the limit: no longer chance.
static const double CLEARLY = 3;
// Spacings between neighbours; stray points far from each other support nothing.
static const double NEIGHBOUR_REACH = 4;
// A surface that was seen under a point, at less than this share of its height, is another than the point's.
static const double WELL_BELOW = 0.8;
// A shell with less of itself on the nominal than this is a body of its own.
static const double FOREIGN_SHELL = 0.1;

typedef struct {
    uint32_t count, fitting, outside;
} shell_tally;

typedef struct {
    kt_deviation *deviation;
    uint64_t *members; // the points that are out, keyed by their area
    uint32_t member_count;
    uint32_t fitting_count; // of all the points
    uint32_t *parents;
    bool *touches; // per point: it has a neighbour that lies on the part
    shell_tally *shells;
    uint32_t *votes; // per face
} grouping;

// Positive beyond the limit on that side.
static double excess(const kt_deviation *deviation, uint32_t p, bool above) {
    const kt_point_deviation *point = &deviation->points[p];
    const kt_limits limits = deviation->limits[point->face];
    return above ? point->distance - limits.upper : limits.lower - point->distance;
}

static bool is_above(const kt_deviation *deviation, uint32_t p) {
    return excess(deviation, p, true) > 0;
}

// Points that lie along a face are no strays, however thin the cloud is there.
static kt_neighbours neighbours_of(const kt_deviation *deviation, uint32_t p, uint32_t count) {
    const kt_cloud *cloud = deviation->cloud;
    const double reach = NEIGHBOUR_REACH * cloud->spacing;
    kt_neighbours near = kt_point_index_near(&cloud->index, cloud->points[p], count,
                                             deviation->points[p].on_face ? INFINITY : reach);
    uint32_t kept = 0;
    for (uint32_t k = 0; k < near.count; k++) {
        near.numbers[kept] = near.numbers[k];
        near.squared_distances[kept] = near.squared_distances[k];
        kept += near.squared_distances[k] <= reach * reach || deviation->points[near.numbers[k]].on_face;
    }
    near.count = kept;
    return near;
}

// Most of its neighbourhood is out too, or, as along a scratch, it and a few others are clearly out.
static bool is_supported(const kt_deviation *deviation, uint32_t p) {
    const kt_neighbours near = neighbours_of(deviation, p, NEIGHBOURHOOD);
    const bool above = is_above(deviation, p);
    uint32_t out = 0;
    uint32_t clearly_out = 0;
    for (uint32_t k = 0; k < near.count; k++) {
        const bool counts = deviation->points[near.numbers[k]].state == KT_POINT_OUT;
        out += counts && excess(deviation, near.numbers[k], above) > 0;
        clearly_out += counts && excess(deviation, near.numbers[k], above) > CLEARLY * deviation->noise;
    }
    return 2 * out > NEIGHBOURHOOD ||
           (clearly_out >= FEWEST_IN_A_SCRATCH && excess(deviation, p, above) > CLEARLY * deviation->noise);
}

static void set_spikes_aside(kt_deviation *deviation, bool *lone) {
    const uint32_t count = deviation->cloud->count;
#pragma omp parallel for schedule(dynamic, 4096)
    for (uint32_t p = 0; p < count; p++) {
        lone[p] = deviation->points[p].state == KT_POINT_OUT && !is_supported(deviation, p);
    }
    for (uint32_t p = 0; p < count; p++) {
        deviation->points[p].state = lone[p] ? KT_POINT_SPIKE : deviation->points[p].state;
    }
}

static void connect(grouping *g) {
    const kt_deviation *deviation = g->deviation;
    const kt_cloud *cloud = deviation->cloud;
    kt_sets_reset(g->parents, cloud->count);
    for (uint32_t p = 0; p < cloud->count; p++) {
        const kt_point_deviation *point = &deviation->points[p];
        shell_tally *shell = &g->shells[cloud->shells[p]];
        *shell = (shell_tally){shell->count + 1, shell->fitting + kt_point_lies_on_part(point),
                               shell->outside + (point->distance > 0)};
        g->fitting_count += kt_point_lies_on_part(point);
        if (point->state != KT_POINT_OUT) {
            continue;
        }
        g->members[g->member_count++] = p;
        const kt_neighbours near = neighbours_of(deviation, p, KT_MOST_NEIGHBOURS);
        for (uint32_t k = 0; k < near.count; k++) {
            const uint32_t q = near.numbers[k];
            if (cloud->shells[q] != cloud->shells[p]) {
                continue;
            }
            // The sign changes where a surface passes through a thin wall, as the table does under a sheet.
            if (deviation->points[q].state == KT_POINT_OUT &&
                (is_above(deviation, q) == is_above(deviation, p) ||
                 deviation->points[q].crossed != point->crossed)) {
                kt_sets_join(g->parents, p, q);
            }
            // The rim of an extra hole says nothing of the form of the face that it is in.
            deviation->points[p].near_edge |=
                deviation->points[q].state == KT_POINT_OUT && !deviation->points[q].on_face;
            g->touches[p] |= deviation->points[q].state == KT_POINT_WITHIN ||
                             deviation->points[q].state == KT_POINT_ROUNDED_EDGE;
        }
    }
    for (uint32_t i = 0; i < g->member_count; i++) {
        g->members[i] = kt_keyed(kt_sets_find(g->parents, (uint32_t)g->members[i]), (uint32_t)g->members[i]);
    }
}

static bool stands_in_for(const kt_deviation *deviation, kt_vec3 own_normal, kt_vec3 foot, kt_vec3 normal,
                          double height) {
    return kt_cloud_agrees(deviation->cloud, own_normal, normal) &&
           !(kt_deviation_at(deviation, foot, normal, 0) < WELL_BELOW * height);
}

// The floor of a hole that is far too shallow is nearer to the wall than to the floor as drawn.
static bool stands_in_for_face_below(const kt_deviation *deviation, uint32_t p, kt_vec3 normal) {
    const kt_nominal *nominal = deviation->nominal;
    const kt_hit hit =
        kt_bvh_cast(&nominal->bvh, kt_deviation_place(deviation, p), kt_scale(normal, -1), 0, INFINITY);
    return hit.triangle != KT_NONE &&
           stands_in_for(deviation, normal, hit.point,
                         kt_unit(kt_triangle_cross(&nominal->manifold->mesh, hit.triangle)), hit.distance);
}

// Whether it is a face of the part in the wrong place: it faces as the nominal beside or under it does, and
// nothing nearer was seen there.
static bool stands_in_for_a_face(const kt_deviation *deviation, kt_point_set points) {
    const kt_cloud *cloud = deviation->cloud;
    uint32_t trials = 0;
    uint32_t standing_in = 0;
    for (uint32_t i = 0; i < points.count; i += points.count / MOST_TRIALS + 1, trials++) {
        const uint32_t p = points.numbers[i];
        const kt_vec3 normal = kt_transform_direction(&deviation->transform, cloud->normals[p]);
        standing_in += stands_in_for(deviation, normal, deviation->feet[p], deviation->normals[p],
                                     deviation->points[p].distance) ||
                       stands_in_for_face_below(deviation, p, normal) ||
                       (!cloud->oriented && stands_in_for_face_below(deviation, p, kt_scale(normal, -1)));
    }
    return 2 * standing_in > trials;
}

// A clamp is held from outside. What fills a hole or a step that was never cut is not, however deep that is.
static bool comes_from_outside(const kt_deviation *deviation, kt_box box, double height) {
    return !kt_box_holds(kt_box_grown(deviation->nominal->measures.bounds, height / 2), box);
}

static kt_area describe(grouping *g, kt_point_set points, double fixture_height) {
    const kt_deviation *deviation = g->deviation;
    const kt_cloud *cloud = deviation->cloud;
    kt_area area = {.area = points.count * cloud->point_area,
                    .face = deviation->points[points.numbers[0]].face,
                    .points = points};
    kt_box box = kt_box_empty();
    bool touches = false;
    for (uint32_t i = 0; i < points.count; i++) {
        const kt_point_deviation *point = &deviation->points[points.numbers[i]];
        const kt_vec3 place = kt_deviation_place(deviation, points.numbers[i]);
        box = kt_box_add(box, place);
        area.centre = kt_add_scaled(area.centre, place, 1.0 / points.count);
        area.face = ++g->votes[point->face] > g->votes[area.face] ? point->face : area.face;
        touches |= g->touches[points.numbers[i]];
        if (fabs(point->distance) >= fabs(area.peak)) {
            area.peak = point->distance;
            area.peak_place = place;
        }
    }
    for (uint32_t i = 0; i < points.count; i++) {
        g->votes[deviation->points[points.numbers[i]].face] = 0;
    }
    area.extent = kt_box_diagonal(box);
    const shell_tally shell = g->shells[cloud->shells[points.numbers[0]]];
    const bool apart = cloud->oriented
                           ? shell.fitting < FOREIGN_SHELL * shell.count && 2 * shell.outside > shell.count &&
                                 2 * shell.fitting < g->fitting_count
                           : !touches && area.peak > 0 && !cloud->sparse;
    area.fixture = (area.peak > fixture_height && comes_from_outside(deviation, box, fixture_height)) ||
                   (apart && (area.peak < 0 || !stands_in_for_a_face(deviation, points)));
    return area;
}

static int compare_areas(const void *first, const void *second) {
    const kt_area *a = first;
    const kt_area *b = second;
    return a->fixture != b->fixture ? a->fixture - b->fixture
                                    : (fabs(a->peak) < fabs(b->peak)) - (fabs(a->peak) > fabs(b->peak));
}

static bool list_areas(kt_areas *areas, grouping *g, double fixture_height) {
    uint32_t *numbers = KT_TAKE(&areas->arena, uint32_t, g->member_count);
    for (uint32_t first = 0, end = 0; numbers && first < g->member_count; first = end) {
        for (; end < g->member_count && kt_keyed_key(g->members[end]) == kt_keyed_key(g->members[first]);
             end++) {
            numbers[end] = kt_keyed_number(g->members[end]);
        }
        if (end - first >= FEWEST_IN_AN_AREA || g->deviation->cloud->sparse) {
            if (!KT_PUSH(&areas->list,
                         describe(g, (kt_point_set){numbers + first, end - first}, fixture_height))) {
                return false;
            }
            continue;
        }
        for (uint32_t i = first; i < end; i++) {
            g->deviation->points[numbers[i]].state = KT_POINT_SPIKE;
        }
    }
    for (size_t a = 0; a < areas->list.count; a++) {
        const kt_area *area = &areas->list.items[a];
        for (uint32_t i = 0; area->fixture && i < area->points.count; i++) {
            g->deviation->points[area->points.numbers[i]].state = KT_POINT_FIXTURE;
        }
    }
    if (areas->list.count > 1) {
        qsort(areas->list.items, areas->list.count, sizeof(kt_area), compare_areas);
    }
    return numbers;
}

bool kt_areas_find(kt_areas *areas, kt_deviation *deviation, double fixture_height, kt_error *error) {
    const kt_cloud *cloud = deviation->cloud;
    *areas = (kt_areas){0};
    kt_arena scratch = {0};
    grouping g = {.deviation = deviation};
    g.members = KT_TAKE(&scratch, uint64_t, 2 * (size_t)cloud->count);
    g.parents = KT_TAKE(&scratch, uint32_t, cloud->count);
    g.touches = KT_TAKE(&scratch, bool, cloud->count);
    g.shells = KT_TAKE(&scratch, shell_tally, cloud->shell_count);
    g.votes = KT_TAKE(&scratch, uint32_t, deviation->nominal->face_count);
    bool *lone = KT_TAKE(&scratch, bool, cloud->count);
    bool done = !scratch.failed;
    if (done) {
        if (!cloud->sparse) {
            set_spikes_aside(deviation, lone);
        }
        connect(&g);
        kt_sort_keyed(g.members, g.members + g.member_count, g.member_count);
        done = list_areas(areas, &g, fixture_height);
    }
    kt_arena_free(&scratch);
    return done || KT_FAIL_MEMORY(error);
}

void kt_areas_free(kt_areas *areas) {
    KT_LIST_FREE(&areas->list);
    kt_arena_free(&areas->arena);
}
