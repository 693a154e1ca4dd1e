// Section 3.4 of the paper: the primitives, ordered into a tree by volume and containment, and combined.
#include "services/drawing/rules/rules.h"

#include "common/core/sort.h"
#include "services/drawing/rules/primitives.h"

enum {
    NO_PARENT = -1,
    SHARED = -2 // held by two primitives of which neither holds the other
};

// A primitive or, once others are merged into it, an intermediate part.
typedef struct {
    const kt_primitive *primitive;
    int sign, level, layer, parent;
    bool live;
    uint32_t node; // KT_NONE until it is in the tree
} part;

typedef struct {
    kt_csg *tree;
    double tolerance;
    part parts[KT_MOST_PRIMITIVES]; // largest first
    int count;
} assembly;

static bool holds(const assembly *job, int outer, int inner) {
    for (int axis = 0; axis < 3; axis++) {
        if (!kt_figure_holds(&job->parts[outer].primitive->loops[axis]->figure,
                             &job->parts[inner].primitive->loops[axis]->figure, job->tolerance)) {
            return false;
        }
    }
    return true;
}

static bool overlap(const assembly *job, int a, int b) {
    for (int axis = 0; axis < 3; axis++) {
        if (!kt_rect_meets(kt_rect_grow(job->parts[a].primitive->loops[axis]->figure.bounds, -job->tolerance),
                           job->parts[b].primitive->loops[axis]->figure.bounds)) {
            return false;
        }
    }
    return true;
}

// A bundle is the primitives whose loops come from the same three groups.
static bool same_bundle(const assembly *job, int a, int b) {
    for (int axis = 0; axis < 3; axis++) {
        if (job->parts[a].primitive->loops[axis]->group != job->parts[b].primitive->loops[axis]->group) {
            return false;
        }
    }
    return true;
}

static bool is_trunk(const assembly *job, int index) {
    const kt_loop *const *loops = job->parts[index].primitive->loops;
    return loops[0]->group == KT_PARENT_GROUP && loops[1]->group == KT_PARENT_GROUP &&
           loops[2]->group == KT_PARENT_GROUP;
}

// The smallest part that holds this one, within its bundle or else in the trunk.
static int container_of(const assembly *job, int index, bool in_trunk) {
    int found = NO_PARENT;
    for (int other = index; other-- > 0;) {
        if (job->parts[other].live && (in_trunk ? is_trunk(job, other) : same_bundle(job, other, index)) &&
            holds(job, other, index)) {
            if (found >= 0 && !holds(job, other, found)) {
                return SHARED;
            }
            found = found < 0 ? other : found;
        }
    }
    return found;
}

static uint32_t node_of(assembly *job, int index) {
    part *own = &job->parts[index];
    if (own->node == KT_NONE) {
        own->node = kt_csg_add_polygonal(job->tree, own->primitive->node, own->primitive->base.corners,
                                         (uint32_t)own->primitive->base.corner_count);
    }
    return own->node;
}

static bool descends(const assembly *job, int index, int top) {
    while (index > top) {
        index = job->parts[index].parent;
    }
    return index == top;
}

// A part with its parent's sign changes nothing, unless one of the other sign has cut into it since.
static bool changes_nothing(const assembly *job, int index) {
    const part *own = &job->parts[index];
    const part *parent = &job->parts[own->parent];
    for (int other = 0; other < job->count; other++) {
        const part *rival = &job->parts[other];
        if (rival->sign != own->sign && rival->layer >= parent->layer && rival->layer <= own->layer &&
            overlap(job, other, index)) {
            return false;
        }
    }
    return own->sign == parent->sign && parent->node == KT_NONE;
}

// Combines a part with those of its level below it, layer by layer.
static void merge_below(assembly *job, int top) {
    part *head = &job->parts[top];
    for (int index = top + 1; index < job->count; index++) {
        part *own = &job->parts[index];
        if (own->live && own->level == head->level && descends(job, index, top) &&
            changes_nothing(job, index)) {
            own->live = false;
        }
    }
    for (int layer = head->layer + 1; layer < job->count; layer++) {
        for (int index = top + 1; index < job->count; index++) {
            part *own = &job->parts[index];
            if (own->live && own->layer == layer && own->level == head->level && descends(job, index, top)) {
                const uint32_t so_far = node_of(job, top);
                head->node =
                    kt_csg_combine(job->tree, own->sign == head->sign ? KT_CSG_UNION : KT_CSG_DIFFERENCE,
                                   so_far, node_of(job, index));
                own->live = false;
            }
        }
    }
}

static void merge_levels(assembly *job) {
    for (int level = KT_DEEPEST; level > 0; level--) {
        for (int index = 0; index < job->count; index++) {
            part *own = &job->parts[index];
            if (own->live && own->level == level) {
                merge_below(job, index);
                const int around = own->parent >= 0 ? own->parent : container_of(job, index, true);
                own->sign = around >= 0 ? -job->parts[around].sign : own->sign;
                own->level--;
            }
        }
    }
}

// Largest first; of equals, the one under the fewest auxiliary rectangles.
static void line_up(assembly *job, const kt_primitives *primitives) {
    kt_ranked order[KT_MOST_PRIMITIVES];
    job->count = (int)primitives->count;
    for (int i = 0; i < job->count; i++) {
        const kt_primitive *primitive = &primitives->items[i];
        order[i] = (kt_ranked){primitive->volume, (uint32_t)(primitive->level * KT_MOST_PRIMITIVES + i)};
    }
    kt_sort_falling(order, primitives->count);
    for (int i = 0; i < job->count; i++) {
        const kt_primitive *primitive = &primitives->items[order[i].number % KT_MOST_PRIMITIVES];
        job->parts[i] = (part){primitive, primitive->sign, primitive->level, .node = KT_NONE};
    }
}

static void assemble(assembly *job) {
    for (int index = 0; index < job->count; index++) {
        part *own = &job->parts[index];
        own->parent = container_of(job, index, false);
        own->live = own->parent != SHARED;
        own->layer = own->parent < 0 ? 0 : job->parts[own->parent].layer + 1;
    }
    merge_levels(job);
    bool attached[KT_MOST_PRIMITIVES] = {false};
    for (int index = 0; index < job->count; index++) {
        attached[index] = is_trunk(job, index) || container_of(job, index, true) >= 0;
    }
    for (int pass = 0; pass < 2; pass++) { // the trunk, and then each branch as one part
        for (int index = 0; index < job->count; index++) {
            const part *own = &job->parts[index];
            if (own->live && own->parent == NO_PARENT && attached[index] && is_trunk(job, index) != pass &&
                (own->sign > 0 || job->tree->root != KT_NONE)) {
                merge_below(job, index);
                job->tree->root = kt_csg_combine(job->tree, own->sign > 0 ? KT_CSG_UNION : KT_CSG_DIFFERENCE,
                                                 job->tree->root, node_of(job, index));
            }
        }
    }
}

bool kt_rules_reconstruct(kt_csg *tree, const kt_views *views) {
    *tree = (kt_csg){.root = KT_NONE};
    kt_loops loops[3] = {0};
    kt_primitives primitives = {0};
    bool ok = true;
    bool applies = true;
    for (int axis = 0; ok && applies && axis < 3; axis++) {
        const kt_part_view *view = kt_views_along(views, axis);
        ok = !view || kt_loops_find(&loops[axis], &view->lines, views->snap);
        applies = view && !loops[axis].too_many;
    }
    ok = ok && (!applies || kt_primitives_find(&primitives, loops, views));
    if (ok && primitives.count > 0 && primitives.count < KT_MOST_PRIMITIVES) {
        assembly job = {.tree = tree, .tolerance = views->snap};
        line_up(&job, &primitives);
        assemble(&job);
    }
    KT_LIST_FREE(&primitives);
    for (int axis = 0; axis < 3; axis++) {
        KT_LIST_FREE(&loops[axis].list);
    }
    return ok && !tree->failed;
}
