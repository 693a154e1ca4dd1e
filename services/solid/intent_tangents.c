// Finds the neighbours that meet smoothly, and the way in which each pair is tangent.
#include "services/solid/intent_proposals.h"

// A border that is one mesh edge out of place, on a fillet two edges in radius, shows this kink.
#define MOST_KINK (35 * KT_DEGREE)
// Of a border's length. Less, and the faces are tangent at a point only.
#define LEAST_SMOOTH_SHARE 0.25
// Beyond these, a linearised test says nothing.
#define MOST_ANGLE_MISS 0.45 // radians
#define MOST_LENGTH_MISS 1.0 // of the greater radius

typedef struct {
    uint32_t low, high; // the regions
    uint32_t half_edge; // the first, which makes the order complete
    double length, smooth_length;
    kt_vec3 smooth_moment; // the smooth part's middle, times its length
} border;

typedef KT_LIST(border) border_list;

static int compare_pairs(const void *a, const void *b) {
    const border *x = a;
    const border *y = b;
    if (x->low != y->low) {
        return x->low < y->low ? -1 : 1;
    }
    return (x->high > y->high) - (x->high < y->high);
}

static int compare_places(const void *a, const void *b) {
    const int pairs = compare_pairs(a, b);
    return pairs ? pairs : ((const border *)a)->half_edge < ((const border *)b)->half_edge ? -1 : 1;
}

static int compare_lengths(const void *a, const void *b) {
    const double excess = ((const border *)b)->smooth_length - ((const border *)a)->smooth_length;
    return excess != 0 ? (excess > 0) - (excess < 0) : compare_pairs(a, b);
}

static border measure_edge(const kt_intent_faces *faces, const kt_mesh *mesh, uint32_t half_edge,
                           uint32_t low, uint32_t high) {
    const kt_vec3 tail = kt_sub(mesh->vertices[kt_half_edge_tail(mesh, half_edge)], faces->origin);
    const kt_vec3 head = kt_sub(mesh->vertices[kt_half_edge_head(mesh, half_edge)], faces->origin);
    const kt_vec3 middle = kt_scale(kt_add(tail, head), 0.5);
    const double agreement = kt_dot(kt_surface_normal(&faces->items[low].surface, middle),
                                    kt_surface_normal(&faces->items[high].surface, middle));
    const double length = kt_distance(tail, head);
    const double smooth = agreement > cos(MOST_KINK) ? length : 0;
    return (border){low, high, half_edge, length, smooth, kt_scale(middle, smooth)};
}

// One for each pair of neighbours, in the order of compare_pairs.
static bool find_borders(border_list *borders, const kt_intent_faces *faces, const uint32_t *labels,
                         const kt_manifold *manifold) {
    for (uint32_t half_edge = 0; half_edge < 3 * manifold->mesh.triangle_count; half_edge++) {
        const uint32_t twin = manifold->twins[half_edge];
        const uint32_t low = labels[half_edge / 3];
        const uint32_t high = twin == KT_NONE ? low : labels[twin / 3];
        if (low < high && faces->items[low].parameter_count > 0 && faces->items[high].parameter_count > 0 &&
            !KT_PUSH(borders, measure_edge(faces, &manifold->mesh, half_edge, low, high))) {
            return false;
        }
    }
    if (borders->count == 0) {
        return true;
    }
    qsort(borders->items, borders->count, sizeof(border), compare_places);
    border *last = borders->items;
    for (const border *edge = last + 1; edge < borders->items + borders->count; edge++) {
        if (compare_pairs(last, edge) != 0) {
            *++last = *edge;
        } else {
            last->length += edge->length;
            last->smooth_length += edge->smooth_length;
            last->smooth_moment = kt_add(last->smooth_moment, edge->smooth_moment);
        }
    }
    borders->count = (size_t)(last - borders->items) + 1;
    return true;
}

static void propose_best_form(kt_refit *refit, const border *between) {
    kt_constraint best = {0};
    double least = INFINITY;
    for (int order = 0; order < 2; order++) {
        const uint32_t first = order ? between->high : between->low;
        const uint32_t second = order ? between->low : between->high;
        const kt_surface *a = &refit->faces.items[first].surface;
        const kt_surface *b = &refit->faces.items[second].surface;
        const double radius = fmax(a->kind == KT_SURFACE_PLANE ? 0 : a->radius, b->radius);
        kt_form forms[3];
        const int count = order && a->kind == b->kind ? 0 : kt_tangent_forms(forms, a, b);
        for (int i = 0; i < count; i++) {
            kt_constraint constraint =
                kt_constraint_make(refit, KT_RELATION_TANGENT, forms[i], first, second);
            constraint.condition.contact = kt_scale(between->smooth_moment, 1 / between->smooth_length);
            if (kt_refit_near(refit, &constraint, MOST_ANGLE_MISS, MOST_LENGTH_MISS * radius) &&
                kt_refit_test(refit, &constraint).passes) {
                const kt_verdict verdict = kt_refit_test_alone(refit, &constraint);
                if (verdict.passes && verdict.chi_square < least) {
                    best = constraint;
                    least = verdict.chi_square;
                }
            }
        }
    }
    if (least < INFINITY) {
        kt_refit_propose(refit, &best);
    }
}

void kt_propose_tangents(kt_refit *refit, const kt_regions *regions, const kt_manifold *manifold) {
    border_list borders = {0};
    refit->failed = !find_borders(&borders, &refit->faces, regions->labels, manifold) || refit->failed;
    if (!refit->failed && borders.count > 0) {
        for (size_t i = 0; i < refit->settled_count; i++) {
            const kt_constraint *settled = &refit->constraints.items[i];
            const uint32_t *pair = settled->faces.blocks;
            const border key = {.low = pair[pair[1] < pair[0]], .high = pair[pair[1] >= pair[0]]};
            border *done = bsearch(&key, borders.items, borders.count, sizeof key, compare_pairs);
            if (done && settled->kind == KT_RELATION_TANGENT) {
                done->smooth_length = 0;
            }
        }
        qsort(borders.items, borders.count, sizeof(border), compare_lengths);
        for (size_t i = 0; i < borders.count; i++) {
            if (borders.items[i].smooth_length > LEAST_SMOOTH_SHARE * borders.items[i].length) {
                propose_best_form(refit, &borders.items[i]);
            }
        }
    }
    KT_LIST_FREE(&borders);
}
